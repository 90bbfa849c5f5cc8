package main

type recoverCmd struct{}

package main

type chainCmd struct{}

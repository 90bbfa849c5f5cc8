package main

type sendCmd struct{}

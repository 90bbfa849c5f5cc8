package main

type requestCmd struct{}

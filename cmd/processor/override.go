package main

type overrideCmd struct{}

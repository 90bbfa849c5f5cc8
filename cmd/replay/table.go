package main

type tableCmd struct{}

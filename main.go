// Driverlint checks Muxit, Haptique OS and Skydimo driver packages.
package main

import (
	"os"

	"github.com/driverlint/driverlint/internal/cli"
	"github.com/driverlint/driverlint/internal/heap"
)

func main() {
	heap.Tune()
	os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr))
}

// Qopt rewrites, plans, runs and draws SQL queries as PostgreSQL would, without a server.
package main

import "github.com/qopt/qopt/cli"

func main() { cli.Main(cli.Options{}) }

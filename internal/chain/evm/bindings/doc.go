// Package bindings is generated from the folder contracts by `make contracts`.
package bindings

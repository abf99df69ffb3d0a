// Package contract tests the shape of the project: that imports point
// downward, and that what it has promised to programs outside stays as it is.
package contract

// Package guide leads a stock v4l2src, which knows no packed format and no media
// graph, from the converting elements downstream of it.
package guide

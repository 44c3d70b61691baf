module example/go-unpack

go 1.23.1

require bayerunpack v0.0.0

require golang.org/x/sys v0.35.0 // indirect

replace bayerunpack => ../..

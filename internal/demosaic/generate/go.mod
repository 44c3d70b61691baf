module bayerunpack/internal/demosaic/generate

go 1.23.1

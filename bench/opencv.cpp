//go:build bench

#include <opencv2/imgproc.hpp>

#include "contenders.h"

void
opencv_bilinear (uint8_t * dst, uint8_t * src, int width, int height)
{
  cv::Mat rgb (height, width, CV_8UC3, dst);

  cv::setNumThreads (1);
  // OpenCV names an order by the second row's second and third pixels.
  cv::cvtColor (cv::Mat (height, width, CV_8UC1, src), rgb, cv::COLOR_BayerBG2RGB);
}

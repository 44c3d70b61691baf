/* What is true of bayerconvert's output, whatever its method. */

#pragma once

#include "oracle.h"

/* With the demosaic alone, each sample that the sensor measured stays as it is.
 * Returns NULL if an 8-bit RGB picture shows that, else the first difference, to
 * be freed. Of the recipe, only the crop counts. */
gchar *picture_difference (Frame in, GstBuffer * in_buffer, GstCaps * out_caps, GstBuffer * out_buffer, Recipe recipe);

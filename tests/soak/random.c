#include "soak.h"

static const gchar *const orders[] = { "bggr", "gbrg", "grbg", "rggb", "mono" };

Frame
random_frame (GRand * random)
{
  g_autofree gchar *format = g_strconcat (orders[PICK (random, 5)],
      all_suffixes[PICK (random, g_strv_length ((gchar **) all_suffixes))], NULL);
  Frame frame = { g_intern_string (format), 1 + PICK (random, 80), 1 + PICK (random, 8), 0, 0 };

  if (g_rand_boolean (random))
    frame.stride = frame_stride (frame) + 1 + PICK (random, 40);
  return frame;
}

gchar *
random_output_caps (GRand * random)
{
  const gchar *suffix = all_suffixes[g_rand_boolean (random) ? 0 : 4 + PICK (random, 8)];

  return g_strdup_printf ("video/x-bayer,format={bggr%s,gbrg%s,grbg%s,rggb%s};video/x-raw,format=%s",
      suffix, suffix, suffix, suffix, *suffix ? "GRAY16_LE" : "GRAY8");
}

void
random_recipe (GRand * random, GstElement * element, Frame frame)
{
  Recipe r = PLAIN_RECIPE;

  if (g_rand_boolean (random)) {
    r.left = PICK (random, MIN (frame.width, 40));
    r.right = PICK (random, MIN (frame.width - r.left, 40));
    r.top = PICK (random, MIN (frame.height, 4));
    r.bottom = PICK (random, MIN (frame.height - r.top, 4));
  }
  if (PICK (random, 4) == 0) {
    r.black = PICK (random, 8192);
    r.white = 65535 - PICK (random, 8192);
    r.gain = g_rand_double_range (random, 0.5, 2);
    r.red_gain = g_rand_double_range (random, 1, 2);
    r.blue_gain = g_rand_double_range (random, 1, 2);
    r.gamma = g_rand_double_range (random, 0.5, 3);
  }
  g_object_set (element, "crop-left", r.left, "crop-right", r.right, "crop-top", r.top, "crop-bottom", r.bottom,
      "black-level", r.black, "white-level", r.white, "gain", r.gain, "red-gain", r.red_gain, "blue-gain", r.blue_gain,
      "gamma", r.gamma, "n-threads", PICK (random, 3), NULL);
}

void
require_picture (GstElement * element, Frame frame, GstBuffer * in, GstCaps * out_caps, GstBuffer * out)
{
  gchar *difference = out ? frame_difference (frame, in, frame_from_caps (out_caps), out, recipe_of (element)) : "no frame";

  if (difference)
    g_error ("%dx%d %s, stride %zu, offset %zu: %s", frame.width, frame.height, frame.format, frame.stride, frame.offset,
        difference);
}

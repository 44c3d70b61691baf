/* bayerconvert, through changes of input, output, crop and method. */

#include "picture.h"
#include "soak.h"

static Frame
frame_of_a_picture (GRand * random)
{
  Frame frame = random_frame (random);

  frame.width += 4;
  frame.height += 4;
  frame.stride = 0;
  frame.stride = frame_stride (frame) + PICK (random, 40);
  return frame;
}

void
stream_pictures (GRand * random, GstHarness * harness, guint count)
{
  static const gchar *const outputs[] = { "RGB", "BGR", "RGBx", "xBGR", "NV12", "I420", "GRAY8", "ARGB64" };
  gboolean is_checked = FALSE;
  Frame frame = { 0 };

  for (guint i = 0; i < count; i++) {
    g_autoptr (GstBuffer) in = NULL, out = NULL;
    g_autoptr (GstCaps) caps = NULL;
    gchar *difference = NULL;

    if (i < 2 || PICK (random, 200) == 0) {
      guint output = PICK (random, G_N_ELEMENTS (outputs));
      g_autofree gchar *out_caps = g_strconcat ("video/x-raw,format=", outputs[output], NULL), *in_caps = NULL;

      /* The other outputs get the automatic levels, which must leak nothing either. */
      is_checked = output < 4;
      frame = i == 0 ? large_frame : frame_of_a_picture (random);
      g_object_set (harness->element, "black-level", is_checked ? 0 : -1, "gamma", is_checked ? 1.0 : 0.0,
          "white-balance", !is_checked, "crop-left", PICK (random, 3), "crop-top", PICK (random, 3),
          "method", PICK (random, 2), "n-threads", PICK (random, 3), NULL);
      gst_harness_set_sink_caps_str (harness, out_caps);
      gst_harness_set_src_caps_str (harness, in_caps = caps_with_stride (frame));
    }
    in = random_buffer (frame_size (frame), g_rand_int (random));
    g_assert_cmpint (gst_harness_push (harness, gst_buffer_ref (in)), ==, GST_FLOW_OK);
    out = gst_harness_try_pull (harness);
    g_assert_nonnull (out);
    caps = gst_pad_get_current_caps (harness->sinkpad);
    if (is_checked && (difference = picture_difference (frame, in, caps, out, recipe_of (harness->element))))
      g_error ("%dx%d %s, stride %zu: %s", frame.width, frame.height, frame.format, frame.stride, difference);
    drop_events (harness);
  }
}

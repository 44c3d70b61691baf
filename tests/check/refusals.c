/* Where downstream takes nothing that we make, a message of ours names the mend. */

#include "rig.h"

static const Frame raw12 = { "rggb12p", 64, 4, 0, 0 };

TEST (another_order_is_not_negotiated)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw12, "video/x-bayer,format=bggr");

  assert_equals_int (rig_push_bytes (rig, frame_size (raw12)), GST_FLOW_NOT_NEGOTIATED);
  expect_error (rig, "asks for bggr", "frames are rggb", "input-format");
}

TEST (the_commonest_mistakes_are_named)
{
  static const struct { const gchar *format, *rest, *says[2]; } cases[] = {
    {"rggb10p", "bayerunpack ! queue ! videoconvert", {"videoconvert", "Put bayer2rgb after"}},
    {"rggb10p", "bayerunpack ! video/x-raw,format=GRAY8", {"the caps filter downstream", "input-format=mono"}},
    {"mono10p", "bayerunpack ! bayer2rgb", {"are mono", "needs no bayer2rgb"}},
    {"rggb10p", "bayerunpack crop-left=1 ! video/x-bayer,format=rggb", {"turn rggb into grbg", "Ask for grbg"}},
    {"rggb10p", "bayerunpack crop-left=2 ! video/x-bayer,width=64", {"asks for width=64", "width=62"}},
    {"rggb10p", "bayerunpack ! video/x-bayer,framerate=1/1", {"framerate=1/1", "30/1"}},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *caps = frame_caps ((Frame) { cases[i].format, 64, 4, 0, 0 }, "");
    /* Like a camera's, the source's caps are not known until it has started. */
    g_autoptr (Run) run = run_new ("appsrc name=in ! %s", cases[i].rest);
    g_autoptr (GstBuffer) buffer = random_buffer (320, 1);
    GstFlowReturn flow;

    gst_util_set_object_arg (G_OBJECT (run_element (run, "in")), "caps", caps);
    g_signal_emit_by_name (run_element (run, "in"), "push-buffer", buffer, &flow);
    expect_complaint (run->bus, cases[i].says[0], cases[i].says[1], NULL);
  }
}

TEST (what_takes_only_grey_is_offered_the_samples)
{
  static const gchar *const cases[][2] = {
    {"video/x-raw,format={GRAY8,GRAY16_LE}", "input-format=mono12p on this element"},
    {"video/x-raw,format={I420,GRAY8}", "only 8 bits"},
    {"video/x-raw,format={GRAY8,GRAY16_BE}", "video/x-raw,format=GRAY16_BE after it"},
  };
  g_autoptr (Rig) mended = rig_for ("bayerunpack input-format=mono12p", raw12, cases[0][0]);

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Rig) rig = rig_for ("bayerunpack", raw12, cases[i][0]);

    expect_error (rig, "frames are Bayer", cases[i][1]);
  }
  rig_check (mended, (Frame) { "mono12p", 64, 4, 0, 0 }, "GRAY16_LE");
}

/* Such a source asks, finds nothing, and gives up without sending caps. */
TEST (a_source_that_only_asks_is_told_why)
{
  g_autoptr (Rig) rig = rig_new ("bayerunpack", NULL, "video/x-raw");
  g_autoptr (GstElement) source = gst_object_ref_sink (gst_parse_launch ("capsfilter caps=video/x-bayer,format=rggb", NULL));
  GstPad *in = rig->element->sinkpads->data;

  gst_pad_unlink (rig->harness->srcpad, in);
  assert_equals_int (gst_pad_link_full (source->srcpads->data, in, GST_PAD_LINK_CHECK_NOTHING), GST_PAD_LINK_OK);
  for (gint i = 0; i < 2; i++)
    gst_caps_unref (gst_pad_query_caps (in, NULL));
  expect_warning (rig, "Put bayer2rgb after");
}

TEST (a_crop_that_changes_the_order_while_playing_is_explained)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw12, "video/x-bayer,format=rggb");

  rig_check (rig, raw12, "rggb");
  g_object_set (rig->element, "crop-top", 1, NULL);
  assert_equals_int (rig_push_bytes (rig, frame_size (raw12)), GST_FLOW_NOT_NEGOTIATED);
  expect_warning (rig, "not negotiated");
  expect_error (rig, "turn rggb into gbrg");
}

TEST (an_odd_width_for_bayer2rgb_is_warned_of)
{
  g_autoptr (Run) run = run_new ("appsrc name=in ! bayerunpack name=unpack crop-right=2 ! queue ! bayer2rgb");
  g_autoptr (GstCaps) caps = gst_caps_from_string ("video/x-bayer,format=rggb,width=65,height=8,framerate=1/1");
  GstPad *in = run_element (run, "unpack")->sinkpads->data;

  /* No buffer follows, since that is what crashes it. */
  gst_pad_send_event (in, gst_event_new_stream_start ("odd"));
  fail_unless (gst_pad_send_event (in, gst_event_new_caps (caps)));
  expect_message (run->bus, GST_MESSAGE_WARNING, "odd width such as 63", "crop-right=3", NULL);
}

TEST (a_stride_that_cannot_be_honoured_is_refused)
{
  Frame in = { "rggb10le", 640, 4, 0, 0 };
  g_autoptr (Rig) narrow = rig_for ("bayerpack", in, "video/x-bayer,format=rggb10p,stride=799");
  g_autoptr (Rig) both = rig_for ("bayerpack stride=864", in, "video/x-bayer,format=rggb10p,stride=832");

  expect_error (narrow, "stride of 799", "take 800", "downstream's caps");
  expect_error (both, "stride=832", "property is 864");
}

TESTS_MAIN (another_order_is_not_negotiated, the_commonest_mistakes_are_named, what_takes_only_grey_is_offered_the_samples,
    a_source_that_only_asks_is_told_why, a_crop_that_changes_the_order_while_playing_is_explained,
    an_odd_width_for_bayer2rgb_is_warned_of, a_stride_that_cannot_be_honoured_is_refused)

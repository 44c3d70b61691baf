/* Where the stock v4l2src cannot be led, and what we say then. */

#include <unistd.h>

#include "guided.h"

/* The first complaint must be our error, and the camera must end up as it was. */
static void
expect_refusal (const gchar * pipeline, const gchar * cause, const gchar * mend)
{
  g_autofree gchar *before = graph_state (), *after = NULL;
  Run *run = run_new ("%s", pipeline);
  g_autoptr (GstSample) sample = NULL;

  g_print ("%s\n", pipeline);
  expect_message (run->bus, GST_MESSAGE_ERROR, cause, mend, NULL);
  g_signal_emit_by_name (run->sink, "try-pull-sample", 10 * GST_MSECOND, &sample);
  fail_if (sample);
  run_free (run);
  after = graph_state ();
  assert_equals_string (after, before);
}

TEST (what_cannot_work_is_explained_and_changes_nothing)
{
  static const gchar *const cases[][3] = {
    {"v4l2src ! video/x-bayer,width=640 ! bayerunpack", "none of the modes", "rggb10p (pRAA) 128x96, 64x48"},
    {"v4l2src ! bayerunpack ! video/x-raw", "Its frames are Bayer", "bayer2rgb"},
    {"v4l2src extra-controls=c,exposure=9 ! video/x-bayer,width=64,framerate=200/1 ! bayerunpack", "cannot run at 200/1", "69/1"},
    {"v4l2src io-mode=userptr ! bayerunpack", "io-mode=userptr", "v4l2packed"},
    {"v4l2src io-mode=dmabuf-import ! bayerunpack", "io-mode=dmabuf-import", "v4l2bayersrc"},
    {"v4l2src ! tee name=t ! queue ! bayer2rgb ! fakesink t. ! queue ! bayerunpack", "bayer2rgb on another branch", "tee after"},
    {"v4l2src ! bayerunpack configure-graph=false", "\"mux\":2->\"receiver\":0 is off", "media-ctl"},
    {"v4l2src ! tee name=t ! queue ! dngenc configure-graph=false ! fakesink t. ! queue ! bayerunpack", "is off", "configure-graph"},
  };

  load_testgraph ("");
  set_control (0, V4L2_CID_VBLANK, 50);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    expect_refusal (cases[i][0], cases[i][1], cases[i][2]);
  set_by_hand ("SRGGB10_1X10", "128x96");
  expect_refusal ("v4l2src ! video/x-bayer,framerate=10/1 ! bayerunpack configure-graph=false", "forbids changing", "rate open");
  load_testgraph ("narrow_formats=2");
  expect_refusal ("v4l2src ! bayerunpack", "knows none", "v4l2packed");
}

TEST (a_node_without_a_graph_that_has_only_packed_formats)
{
  g_autoptr (Run) run = NULL;

  plug (0, "formats=pRAA");
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_ERROR, "rggb10p (pRAA)", "v4l2packed", "v4l2bayersrc", NULL);
}

/* This driver checks nothing, and would stream 10 bits as 8. */
TEST (a_format_that_does_not_take_gives_no_frame)
{
  g_autofree gchar *before = NULL, *after = NULL;
  g_autoptr (GstSample) sample = NULL;
  Run *run;

  load_testgraph ("keeps_format=1 mismatch_errno=0");
  before = graph_state ();
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_ERROR, "did not take", "v4l2packed", "v4l2bayersrc", NULL);
  fail_if ((sample = run_pull (run)));
  set_parameter ("keeps_format", 0);
  run_free (run);
  after = graph_state ();
  assert_equals_string (after, before);
}

TEST (a_busy_camera_is_left_alone)
{
  g_autoptr (Run) other = NULL;

  load_testgraph ("");
  other = run_new ("v4l2src ! bayerunpack");
  check_frames (other, usual, "rggb10le", 1);
  expect_refusal ("v4l2src extra-controls=c,exposure=9 ! bayerunpack", "another program is streaming", "fuser /dev/video0");
  expect_refusal ("v4l2src device=/dev/video1 extra-controls=c,exposure=9 ! bayerunpack", "is busy", "fuser /dev/video0");
  check_frames (other, usual, "rggb10le", 1);
}

TEST (subdevices_that_this_user_may_not_open)
{
  g_autofree gchar *before = NULL, *after = NULL;
  Run *run;

  load_testgraph ("");
  g_free (shell (0, "chmod 666 /dev/video0 /dev/media*"));
  before = graph_state ();
  assert_equals_int (seteuid (1000), 0);
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_ERROR, "/dev/v4l-subdev", "permission denied", "group", NULL);
  run_free (run);

  /* With a size, the graph may have been set up by someone who could. */
  run = run_new ("v4l2src ! video/x-bayer,format=rggb,width=128,height=96,framerate=20/1 ! bayerunpack");
  gst_message_unref (gst_bus_timed_pop_filtered (run->bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR));
  expect_message (run->bus, GST_MESSAGE_ERROR, "permission denied", NULL);
  run_free (run);
  assert_equals_int (seteuid (0), 0);
  after = graph_state ();
  assert_equals_string (after, before);

  set_by_hand ("SRGGB8_1X8", "128x96");
  assert_equals_int (seteuid (1000), 0);
  run = run_new ("v4l2src ! video/x-bayer,format=rggb,width=128,height=96,framerate=20/1 ! bayerunpack");
  check_frames (run, (Frame) { "rggb", 128, 96, 136, 0 }, "rggb", 1);
  run_free (run);
}

TEST (silence_names_the_rival)
{
  g_autoptr (Run) run = NULL;

  load_testgraph ("");
  expect_stream ("v4l2src ! bayerunpack", usual, "rggb10le", 20);
  g_free (shell (0, "media-ctl -d " MEDIA " -V '\"receiver\":2[fmt:SRGGB10_1X10/128x96]' "
          "-l '\"receiver\":2->\"rival\":0[1]' && v4l2-ctl -d 1 -v width=128,height=96,pixelformat=pRAA"));
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_WARNING, "frame has come from /dev/video0", "/dev/video1 (rival)", NULL);
}

TESTS_MAIN (what_cannot_work_is_explained_and_changes_nothing, a_node_without_a_graph_that_has_only_packed_formats,
    a_format_that_does_not_take_gives_no_frame, a_busy_camera_is_left_alone, subdevices_that_this_user_may_not_open,
    silence_names_the_rival)

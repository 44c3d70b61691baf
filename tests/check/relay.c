/* What upstream says of the samples gets through bayerunpack and bayerpack, and stays true. */

#include "rig.h"

static const Frame words = { "rggb16le", 64, 8, 0, 0 };

#define FILES_LEVELS "bayerunpack-levels,black-level=2000,white-level=52000,red-gain=2.0,blue-gain=1.25," \
  "color-matrix=<<1.5,-0.25,-0.25>,<-0.25,1.5,-0.25>,<0.0,-0.5,1.5>>"

static void
send (GstHarness * harness, const gchar * text)
{
  gst_harness_push_event (harness, gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, gst_structure_from_string (text, NULL)));
}

static GstBuffer *
flat_buffer (void)
{
  static const guint16 block[2][2] = { {7000, 16000}, {16000, 12000} };
  guint16 *samples = g_malloc (frame_size (words));

  for (gint i = 0; i < words.width * words.height; i++)
    samples[i] = GUINT16_TO_LE (block[i / words.width % 2][i % 2]);
  return gst_buffer_new_wrapped (samples, frame_size (words));
}

static void
develop (const gchar * elements, guint8 colour[3])
{
  GstHarness *harness = gst_harness_new_parse (elements);
  g_autofree gchar *caps = frame_caps (words, "");
  g_autoptr (GstBuffer) out = NULL;

  gst_harness_set_caps_str (harness, caps, "video/x-raw,format=RGB");
  send (harness, FILES_LEVELS);
  out = gst_harness_push_and_pull (harness, flat_buffer ());
  gst_buffer_extract (out, 0, colour, 3);
  gst_harness_teardown (harness);
}

TEST (a_property_does_on_bayerunpack_what_it_does_on_bayerconvert)
{
  static const gchar *const properties[] = {
    "", "crop-left=1", "black-level=4000", "white-level=30000", "gain=1.2", "black-level=1000 white-level=40000 gain=1.5",
    "black-level=3000 red-gain=2.5 blue-gain=1.1", "black-level=2000 white-balance=grey-world",
  };

  for (guint i = 0; i < G_N_ELEMENTS (properties); i++) {
    g_autofree gchar *alone = g_strdup_printf ("bayerconvert %s", properties[i]);
    g_autofree gchar *chain = g_strdup_printf ("bayerunpack %s ! bayerpack ! bayerunpack ! bayerconvert", properties[i]);
    guint8 want[3], got[3];

    develop (alone, want);
    develop (chain, got);
    for (guint c = 0; c < 3; c++)
      fail_unless (ABS (got[c] - want[c]) <= 1, "with \"%s\", channel %u is %d, want %d", properties[i], c, got[c], want[c]);
  }
}

/* Pushes a frame, and compares the sticky events that came before it with texts, up to a NULL. */
static void
expect_events (Rig * rig, ...)
{
  GstEvent *event;
  va_list texts;

  gst_buffer_unref (gst_harness_push_and_pull (rig->harness, flat_buffer ()));
  va_start (texts, rig);
  for (; (event = gst_harness_try_pull_event (rig->harness)); gst_event_unref (event))
    if (GST_EVENT_TYPE (event) == GST_EVENT_CUSTOM_DOWNSTREAM_STICKY) {
      const gchar *text = va_arg (texts, const gchar *);
      g_autoptr (GstStructure) want = text ? gst_structure_from_string (text, NULL) : NULL;

      fail_unless (want && gst_structure_is_subset (gst_event_get_structure (event), want), "got %s, want %s",
          gst_structure_to_string (gst_event_get_structure (event)), GST_STR_NULL (text));
    }
  fail_if (va_arg (texts, const gchar *), "an event is missing");
  va_end (texts);
}

TEST (levels_are_sent_when_they_change_and_end_with_their_stream)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", words, NULL);

  expect_events (rig, NULL);
  send (rig->harness, FILES_LEVELS ",later-field=1");
  expect_events (rig, FILES_LEVELS ",later-field=1", NULL);
  expect_events (rig, NULL);
  g_object_set (rig->element, "black-level", 2000, "white-level", 52000, NULL);
  expect_events (rig, "bayerunpack-levels,black-level=0,white-level=65535,red-gain=2.0", NULL);
  gst_harness_push_event (rig->harness, gst_event_new_stream_start ("another"));
  expect_events (rig, NULL);
}

/* The tests fail on a warning in the log. */
TEST (gdp_gets_no_event_that_it_would_mangle)
{
  g_autoptr (Run) run = run_new ("bayerunpack name=ours ! queue ! gdppay ! gdpdepay");
  g_autofree gchar *text = frame_caps (words, "");
  g_autoptr (GstCaps) caps = gst_caps_from_string (text);
  GstPad *in = run_element (run, "ours")->sinkpads->data;
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_send_event (in, gst_event_new_stream_start ("file"));
  gst_pad_send_event (in, gst_event_new_caps (caps));
  gst_pad_send_event (in, gst_event_new_segment (&segment));
  gst_pad_send_event (in, gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, gst_structure_from_string (FILES_LEVELS, NULL)));
  assert_equals_int (gst_pad_chain (in, flat_buffer ()), GST_FLOW_OK);
  gst_sample_unref (run_pull (run));
}

#define IMX219 "bayerunpack-sensor,model=imx219,sensor-width=3280,sensor-height=2464"

TEST (the_sensors_part_follows_the_crop)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", words, NULL);

  /* Binned by two. */
  send (rig->harness, IMX219 ",crop-left=1000,crop-top=700,crop-width=128,crop-height=16");
  expect_events (rig, IMX219 ",crop-left=1000,crop-top=700,crop-width=128,crop-height=16", NULL);
  g_object_set (rig->element, "crop-left", 10, "crop-right", 4, "crop-top", 2, NULL);
  expect_events (rig, IMX219 ",crop-left=1020,crop-top=704,crop-width=100,crop-height=12", NULL);
  expect_events (rig, NULL);
  send (rig->harness, IMX219 ",crop-left=1000,crop-top=700,crop-width=128,crop-height=16,horizontal-flip=true,vertical-flip=true");
  expect_events (rig, IMX219 ",crop-left=1008,crop-top=700,crop-width=100,crop-height=12,horizontal-flip=true", NULL);
  send (rig->harness, "bayerunpack-sensor,model=ov5647");
  expect_events (rig, "bayerunpack-sensor,model=ov5647,sensor-width=64,crop-left=10,crop-width=50,crop-top=2,crop-height=6", NULL);
}

TEST (a_sensors_black_is_not_taken_off_twice)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack black-level=4096", words, NULL);

  send (rig->harness, IMX219);
  expect_events (rig, "bayerunpack-sensor,model=imx219", "bayerunpack-levels,black-level=0", NULL);
}

TESTS_MAIN (a_property_does_on_bayerunpack_what_it_does_on_bayerconvert, levels_are_sent_when_they_change_and_end_with_their_stream,
    gdp_gets_no_event_that_it_would_mangle, the_sensors_part_follows_the_crop, a_sensors_black_is_not_taken_off_twice)

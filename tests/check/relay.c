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

TESTS_MAIN (a_property_does_on_bayerunpack_what_it_does_on_bayerconvert, levels_are_sent_when_they_change_and_end_with_their_stream)

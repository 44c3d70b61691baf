/* soak PERCENT [SEED]: endurance, with every frame checked. 100 is the full run. */

#include <sys/resource.h>

#include <gst/app/app.h>

#include "process.h"
#include "soak.h"

/* Threads' stacks count against this too. */
#define MEMORY_CAP (2048ul << 20)
/* Go's heap swings by a few megabytes between collections. */
#define ALLOWED_KIB 10240
/* Go keeps as many idle threads as its busiest moment needed, which depends on
 * the machine's load. That levels off, while a leak adds more in every run. */
#define RUNS_TO_LEVEL_OFF 8

const Frame large_frame = { "rggb12p", 1100, 600, 0, 0 };

gchar *
caps_with_stride (Frame frame)
{
  g_autofree gchar *field = g_strdup_printf (frame.stride ? ",stride=%zu" : "", frame.stride);

  return frame_caps (frame, field);
}

static void
flush (GstHarness * harness)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (harness, gst_event_new_flush_start ());
  gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (harness, gst_event_new_segment (&segment));
}

void
drop_events (GstHarness * harness)
{
  for (GstEvent * event; (event = gst_harness_try_pull_event (harness)) || (event = gst_harness_try_pull_upstream_event (harness));)
    gst_event_unref (event);
}

static GstHarness *long_lived;

static void
stream_frames (GRand * random, guint count)
{
  GstHarness *harness = long_lived;
  Frame frame = { 0 };

  for (guint i = 0; i < count; i++) {
    gboolean is_large = i % 10000 == 1;
    gint change = i == 0 || is_large || frame.width == large_frame.width ? 0 : PICK (random, 200);
    g_autoptr (GstBuffer) in = NULL, out = NULL;
    g_autofree gchar *text = NULL;
    g_autoptr (GstCaps) caps = NULL;

    if (change == 0)
      frame = is_large ? large_frame : random_frame (random);
    if (change <= 1)
      random_recipe (random, harness->element, frame);
    if (change == 0)
      gst_harness_set_src_caps_str (harness, text = caps_with_stride (frame));
    if (change == 2)
      gst_harness_set_sink_caps_str (harness, text = random_output_caps (random));
    if (change == 3)
      flush (harness);

    in = random_buffer (frame_size (frame), g_rand_int (random));
    g_assert_cmpint (gst_harness_push (harness, gst_buffer_ref (in)), ==, GST_FLOW_OK);
    out = gst_harness_try_pull (harness);
    caps = gst_pad_get_current_caps (harness->sinkpad);
    require_picture (harness->element, frame, in, caps, out);
    drop_events (harness);
  }
}

static void
convert_frames (GRand * random, guint count)
{
  stream_pictures (random, long_lived, count);
}

/* Starts one pipeline again and again, with threads of its own. */
static void
cycle_pipeline (GRand * random, guint cycles, guint frames)
{
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch ("appsrc name=in format=time ! "
          "capsfilter name=caps ! queue ! bayerunpack name=unpack ! appsink name=out sync=false", NULL));
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "in");
  /* On a restart, appsrc would send its previous caps first. */
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (pipeline), "caps");
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), "unpack");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "out");

  for (guint cycle = 0; cycle < cycles; cycle++) {
    Frame frame = frames == 1 && cycle % 100 == 1 ? large_frame : random_frame (random);
    g_autofree gchar *caps = caps_with_stride (frame);

    gst_util_set_object_arg (G_OBJECT (filter), "caps", caps);
    random_recipe (random, element, frame);
    gst_element_set_state (pipeline, GST_STATE_PLAYING);
    for (guint i = 0; i < frames; i++) {
      g_autoptr (GstBuffer) in = random_buffer (frame_size (frame), g_rand_int (random));
      g_autoptr (GstSample) sample = NULL;

      gst_app_src_push_buffer (GST_APP_SRC (source), gst_buffer_ref (in));
      sample = gst_app_sink_try_pull_sample (GST_APP_SINK (sink), 60 * GST_SECOND);
      g_assert_nonnull (sample);
      require_picture (element, frame, in, gst_sample_get_caps (sample), gst_sample_get_buffer (sample));
    }
    gst_element_set_state (pipeline, cycle % 2 ? GST_STATE_READY : GST_STATE_NULL);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

static void
cycle_states (GRand * random, guint count)
{
  cycle_pipeline (random, count, 1);
}

static gpointer
run_one_of_many (gpointer seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (GPOINTER_TO_UINT (seed));

  cycle_pipeline (random, 2, 50);
  return NULL;
}

static void
run_sixteen_at_once (GRand * random, guint rounds)
{
  GThread *threads[16];

  while (rounds--) {
    for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
      threads[i] = g_thread_new (NULL, run_one_of_many, GUINT_TO_POINTER (g_rand_int (random)));
    for (guint i = 0; i < G_N_ELEMENTS (threads); i++)
      g_thread_join (threads[i]);
  }
}

typedef struct {
  gint kib, descriptors, threads;
} Usage;

static Usage
usage_at_rest (void)
{
  g_usleep (200000);
  return (Usage) { process_resident_kib (), process_descriptors (), process_threads () };
}

/* What a short first run needed must do for the long one. */
static void
run_flat (const gchar * what, void (*work) (GRand *, guint), GRand * random, guint warm_up, guint count)
{
  Usage before, after;

  work (random, warm_up);
  before = usage_at_rest ();
  work (random, count);
  after = usage_at_rest ();
  g_print ("%u %s: %d -> %d KiB, %d -> %d descriptors, %d -> %d threads\n", count, what,
      before.kib, after.kib, before.descriptors, after.descriptors, before.threads, after.threads);
  g_assert_cmpint (after.kib, <=, before.kib + ALLOWED_KIB);
  g_assert_cmpint (after.descriptors, <=, before.descriptors);
  for (guint runs = 1; after.threads > before.threads; runs++) {
    if (runs == RUNS_TO_LEVEL_OFF)
      g_error ("Threads leak: each of %u runs of %s left more of them", runs, what);
    before = after;
    work (random, count);
    after = usage_at_rest ();
    g_print ("  again: %d -> %d threads\n", before.threads, after.threads);
  }
}

int
main (int argc, char **argv)
{
  guint percent = argc > 1 ? atoi (argv[1]) : 100, seed = argc > 2 ? atoi (argv[2]) : 1;
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);

  setrlimit (RLIMIT_DATA, &(struct rlimit) { MEMORY_CAP, MEMORY_CAP });
  gst_init (NULL, NULL);
  /* GLib would keep idle threads for a while, which would hide ours. */
  g_thread_pool_set_max_unused_threads (0);
  g_print ("Seed %u\n", seed);

  long_lived = gst_harness_new ("bayerunpack");
  run_flat ("frames", stream_frames, random, 30000, 10000 * percent);
  gst_harness_teardown (long_lived);
  long_lived = gst_harness_new ("bayerconvert");
  run_flat ("pictures", convert_frames, random, 30000, 10000 * percent);
  gst_harness_teardown (long_lived);
  run_flat ("state cycles", cycle_states, random, 200, 20 * percent);
  run_flat ("rounds of 16 pipelines", run_sixteen_at_once, random, 2, percent);
  run_hostile_cases (random, 1000 * percent);
  return 0;
}

/* v4l2bayersrc's kinds of memory. driver/heap.c spoils any frame that is read outside a sync. */

#include <sys/stat.h>
#include <unistd.h>

#include "process.h"
#include "testcam.h"

#define HEAP "/dev/dma_heap/vidbuf_cached"

/* As the driver's parameter has them. */
enum { PLAIN = V4L2_MEMORY_MMAP, IMPORTED = V4L2_MEMORY_DMABUF, NON_COHERENT = 100 + V4L2_MEMORY_MMAP };

static const Frame raw10 = { "rggb10p", 64, 48, 80, 0 };
static const struct { const gchar *name; gint memory; } ways[] = {
  {"dma-heap", IMPORTED}, {"non-coherent", NON_COHERENT}, {"mmap", PLAIN},
};

static gint
from_driver (const gchar * name)
{
  g_autofree gchar *path = g_strconcat ("/sys/module/testcam/parameters/", name, NULL), *text = NULL;

  fail_unless (g_file_get_contents (path, &text, NULL, NULL));
  return atoi (text);
}

/* A heap with room for some buffers, or none for a negative number. */
static void
set_heap (gint room)
{
  g_free (shell (0, "cd /sys/module/testcam/parameters && echo 0 >heap && echo %d >heap && echo %d >heap_room && echo 0 >heap_faults",
          room >= 0, room));
}

static void
assert_heap_is_tidy (void)
{
  assert_equals_int (from_driver ("heap_faults"), 0);
  assert_equals_int (from_driver ("heap_buffers"), 0);
}

static gboolean
has_heap_mapping (void)
{
  return process_mappings ("dmabuf") > 0;
}

TEST (each_way_is_exact_behind_a_slow_consumer)
{
  set_heap (100);
  for (guint i = 0; i < 2 * G_N_ELEMENTS (ways); i++) {
    GstSample *held[9];
    gint previous = -1;
    Run *run;

    plug (0, "formats=pRAA imports=1 hints=1 planar=%d", i % 2);
    run = run_new ("v4l2bayersrc buffer-memory=%s", ways[i / 2].name);
    /* It holds more frames than there are buffers, and looks at them late. */
    for (gint turn = 0; turn < 2; turn++) {
      for (guint k = 0; k < G_N_ELEMENTS (held); k++)
        held[k] = run_pull (run);
      g_usleep (G_USEC_PER_SEC / 5);
      for (guint k = 0; k < G_N_ELEMENTS (held); k++) {
        gint sequence = check_sample (held[k], raw10, 0);

        assert_equals_int (sequence, GST_BUFFER_OFFSET (gst_sample_get_buffer (held[k])));
        fail_unless (sequence > previous);
        previous = sequence;
        gst_sample_unref (held[k]);
      }
    }
    assert_equals_int (from_driver ("memory"), ways[i / 2].memory);
    assert_equals_int (has_heap_mapping (), (ways[i / 2].memory == IMPORTED));
    run_free (run);
    assert_heap_is_tidy ();
  }
}

TEST (a_held_frame_outlasts_restarts_in_each_way)
{
  GstSample *held[2 * G_N_ELEMENTS (ways)];
  guint sequences[G_N_ELEMENTS (held)], descriptors;
  Run *run;

  set_heap (100);
  plug (0, "formats=pRAA imports=1 hints=1");
  run = run_new ("v4l2bayersrc name=camera");
  gst_element_set_state (run->pipeline, GST_STATE_NULL);
  descriptors = process_descriptors ();
  for (guint i = 0; i < G_N_ELEMENTS (held); i++) {
    gst_util_set_object_arg (G_OBJECT (run_element (run, "camera")), "buffer-memory", ways[i / 2].name);
    gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
    held[i] = run_pull (run);
    sequences[i] = GST_BUFFER_OFFSET (gst_sample_get_buffer (held[i]));
    check_frames (run, raw10, "rggb10p", 7);
    assert_equals_int (from_driver ("memory"), ways[i / 2].memory);
    gst_element_set_state (run->pipeline, GST_STATE_NULL);
  }
  assert_equals_int (from_driver ("heap_buffers"), 2);
  for (guint i = 0; i < G_N_ELEMENTS (held); i++) {
    assert_equals_int (check_sample (held[i], raw10, 0), sequences[i]);
    gst_sample_unref (held[i]);
  }
  assert_equals_int (process_descriptors (), descriptors);
  run_free (run);
  assert_equals_int (process_mappings ("/dev/video"), 0);
  assert_heap_is_tidy ();
}

TEST (a_writer_gets_a_copy_of_a_heaps_frame)
{
  g_autoptr (Run) run = NULL;
  g_autoptr (GstSample) sample = NULL;

  set_heap (100);
  plug (0, "formats=pRAA imports=1");
  run = run_new ("v4l2bayersrc");
  sample = run_pull (run);
  fail_unless (GST_MEMORY_IS_READONLY (gst_buffer_peek_memory (gst_sample_get_buffer (sample), 0)));
}

TEST (it_takes_the_best_way_that_works_and_a_chosen_one_or_none)
{
  static const struct { gint room; const gchar *camera; gint memory; const gchar *cause; } cases[] = {
    {6, "imports=1 hints=1", IMPORTED, NULL},
    {-1, "imports=1 hints=1", NON_COHERENT, "no cached heap"},
    {0, "imports=1 hints=1", NON_COHERENT, "cannot allocate memory"},
    {5, "imports=1", PLAIN, "cannot allocate memory"},
    {6, "imports=2 hints=1 planar=1", NON_COHERENT, "the driver refuses one"},
    {6, "", PLAIN, "the driver imports none"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    Run *run;

    set_heap (cases[i].room);
    plug (0, "formats=pRAA %s", cases[i].camera);
    run = run_new ("v4l2bayersrc ! bayerunpack");
    check_frames (run, raw10, "rggb10le", 8);
    assert_equals_int (from_driver ("memory"), cases[i].memory);
    run_free (run);
    if (cases[i].cause) {
      run = run_new ("v4l2bayersrc buffer-memory=dma-heap");
      expect_message (run->bus, GST_MESSAGE_ERROR, cases[i].cause, "buffer-memory", NULL);
      run_free (run);
    }
    assert_heap_is_tidy ();
  }
  g_autoptr (Run) run = run_new ("v4l2bayersrc buffer-memory=non-coherent");

  expect_message (run->bus, GST_MESSAGE_ERROR, "non-coherent mmap buffers: the driver has none", NULL);
}

TEST (the_log_names_the_heap_and_a_forbidden_one_is_passed_over)
{
  g_autofree gchar *log = NULL;
  Run *run;

  set_heap (6);
  plug (0, "formats=pRAA imports=1");
  log = shell (0, "GST_DEBUG=v4l2bayersrc:4 gst-launch-1.0 v4l2bayersrc num-buffers=2 ! fakesink");
  assert_has (log, "capturing into buffers from " HEAP);
  fail_unless (chmod ("/dev/video0", 0666) == 0 && chmod (HEAP, 0600) == 0 && seteuid (1000) == 0);
  run = run_new ("v4l2bayersrc");
  check_frames (run, raw10, "rggb10p", 2);
  assert_equals_int (from_driver ("memory"), PLAIN);
  run_free (run);
  assert_equals_int (seteuid (0), 0);
  set_heap (-1);
}

TESTS_MAIN (each_way_is_exact_behind_a_slow_consumer, a_held_frame_outlasts_restarts_in_each_way,
    a_writer_gets_a_copy_of_a_heaps_frame, it_takes_the_best_way_that_works_and_a_chosen_one_or_none,
    the_log_names_the_heap_and_a_forbidden_one_is_passed_over)

/* Strides, passthrough, metas, memory, pools, QoS and flushes. */

#include <sys/mman.h>
#include <unistd.h>

#include <gst/allocators/allocators.h>

#include "rig.h"

static const Frame raw10 = { "rggb10p", 64, 4, 0, 0 };

TEST (the_first_known_stride_wins)
{
  g_autoptr (Rig) rig = rig_new ("bayerunpack stride=83", NULL, NULL);
  static const struct { const gchar *source; gsize stride; } turns[] = {
    {"property", 83}, {"meta", 85}, {"caps", 87}, {"size", 128}
  };

  for (guint i = 0; i < G_N_ELEMENTS (turns); i++) {
    GstBuffer *buffer = random_buffer (4 * 128, i);

    rig_set_input (rig, raw10, i < 3 ? ",stride=87" : "");
    if (i < 2)
      add_rows_meta (buffer, (Frame) { "rggb10p", 64, 4, 85, 0 });
    gst_buffer_unref (rig_convert (rig, (Frame) { "rggb10p", 64, 4, turns[i].stride, 0 }, buffer));
    assert_stat (rig, "stride-source", turns[i].source);
    assert_equals_int (atoi (element_stat (rig->element, "stride")), turns[i].stride);
    g_object_set (rig->element, "stride", 0, NULL);
  }
  assert_stat (rig, "frames", "4");
}

TEST (the_meta_may_change_with_each_buffer)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);

  for (gsize i = 0; i < 4; i++) {
    Frame in = { "rggb10p", 64, 4, 81 + i, 7 * i };
    GstBuffer *buffer = random_buffer (frame_size (in), i);
    g_autoptr (GstBuffer) out = NULL;

    add_rows_meta (buffer, in);
    out = rig_convert (rig, in, buffer);
    fail_if (gst_buffer_get_video_meta (out));
  }
}

TEST (a_stride_from_the_size_ends_with_its_stream)
{
  Frame wide = { "rggb10p", 1296, 8, 1664, 0 }, narrow = { "rggb10p", 1296, 8, 1632, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", wide, NULL);

  rig_check (rig, wide, "rggb10le");
  gst_harness_push_event (rig->harness, gst_event_new_stream_start ("another camera"));
  rig_check (rig, narrow, "rggb10le");
}

TEST (grey_with_spare_bytes_has_gstreamers_stride)
{
  static const Frame frames[] = { {"GRAY8", 640, 480, 640, 0}, {"GRAY8", 641, 480, 644, 0}, {"GRAY16_LE", 321, 480, 644, 0} };

  for (guint i = 0; i < G_N_ELEMENTS (frames); i++) {
    g_autoptr (Rig) rig = rig_for ("bayerunpack", frames[i], NULL);

    gst_buffer_unref (rig_convert (rig, frames[i], random_buffer (frame_size (frames[i]) + 4096, i)));
  }
}

static guint16
first_comp1_sample (const gchar * element, const gchar * fields)
{
  g_autoptr (Rig) rig = rig_new (element, NULL, NULL);
  g_autoptr (GstBuffer) out = NULL;
  g_autoptr (GstCaps) caps = NULL;
  guint16 sample;

  rig_set_input (rig, (Frame) { "rggb16comp1", 8, 1, 0, 0 }, fields);
  out = gst_harness_push_and_pull (rig->harness, gst_buffer_new_memdup ("\x12\x34\x56\x78\x9a\xbc\xde\xf0", 8));
  caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  fail_if (gst_structure_has_field (gst_caps_get_structure (caps, 0), "comp1-offset"));
  gst_buffer_extract (out, 0, &sample, 2);
  return GUINT16_FROM_LE (sample);
}

TEST (comp1s_offset_is_the_propertys_then_the_caps_then_2048)
{
  assert_equals_int (first_comp1_sample ("bayerunpack", ""), 29824);
  assert_equals_int (first_comp1_sample ("bayerunpack", ",comp1-offset=0"), 29824 - 2048);
  assert_equals_int (first_comp1_sample ("bayerunpack comp1-offset=48", ",comp1-offset=0"), 29824 - 2000);
}

static gboolean
passes_through (const gchar * element, Frame in, gsize trailer)
{
  g_autoptr (Rig) rig = rig_for (element, in, NULL);
  g_autoptr (GstBuffer) buffer = random_buffer (frame_size (in) + trailer, 1);
  g_autoptr (GstBuffer) out = rig_convert (rig, in, gst_buffer_ref (buffer));

  assert_equals_int (out == buffer, g_str_equal (element_stat (rig->element, "kernel"), "passthrough"));
  return out == buffer;
}

TEST (passes_through_only_where_nothing_changes)
{
  fail_unless (passes_through ("bayerunpack", (Frame) { "rggb", 64, 4, 0, 0 }, 0));
  fail_unless (passes_through ("bayerunpack", (Frame) { "rggb", 62, 4, 64, 0 }, 0));
  fail_unless (passes_through ("bayerunpack", (Frame) { "bggr12le", 64, 4, 0, 0 }, 0));
  fail_unless (passes_through ("bayerunpack red-gain=2", (Frame) { "GRAY8", 64, 4, 0, 0 }, 0));
  fail_if (passes_through ("bayerunpack", (Frame) { "rggb", 60, 4, 64, 0 }, 0));
  fail_if (passes_through ("bayerunpack", (Frame) { "rggb", 62, 4, 0, 0 }, 0));
  fail_if (passes_through ("bayerunpack stride=64", (Frame) { "rggb", 64, 4, 0, 0 }, 10));
  fail_if (passes_through ("bayerunpack offset=64", (Frame) { "rggb", 64, 4, 0, 64 }, 0));
  fail_if (passes_through ("bayerunpack crop-right=1", (Frame) { "rggb", 64, 4, 0, 0 }, 0));
}

TEST (times_flags_and_metas_are_kept)
{
  const guint flags = GST_BUFFER_FLAG_MARKER | GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_GAP;
  g_autoptr (GstCaps) clock = gst_caps_new_empty_simple ("timestamp/x-sensor");
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);

  for (gint crop = 0; crop < 2; crop++) {
    GstBuffer *in = random_buffer (frame_size (raw10), 1);
    g_autoptr (GstBuffer) out = NULL;

    GST_BUFFER_PTS (in) = 11;
    GST_BUFFER_DURATION (in) = 12;
    GST_BUFFER_OFFSET (in) = 13;
    GST_BUFFER_FLAG_SET (in, flags);
    gst_buffer_add_reference_timestamp_meta (in, clock, 14, GST_CLOCK_TIME_NONE);
    gst_buffer_add_video_region_of_interest_meta (in, "face", 1, 1, 2, 2);
    g_object_set (rig->element, "crop-left", crop, NULL);
    out = rig_convert (rig, raw10, in);

    fail_unless (GST_BUFFER_PTS (out) == 11 && GST_BUFFER_DURATION (out) == 12 && GST_BUFFER_OFFSET (out) == 13);
    assert_equals_int (GST_BUFFER_FLAGS (out) & flags, flags);
    assert_equals_int (gst_buffer_get_reference_timestamp_meta (out, clock)->timestamp, 14);
    /* A crop moves every place in the frame. */
    assert_equals_int (gst_buffer_get_video_region_of_interest_meta_id (out, 0) != NULL, !crop);
  }
}

TEST (reads_several_memories)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  GstBuffer *in = gst_buffer_append (random_buffer (123, 1), random_buffer (frame_size (raw10) - 123, 2));

  assert_equals_int (gst_buffer_n_memory (in), 2);
  gst_buffer_unref (rig_convert (rig, raw10, in));
}

static GstBuffer *
dmabuf_buffer (int fd)
{
  g_autoptr (GstAllocator) allocator = gst_dmabuf_allocator_new ();
  GstBuffer *buffer = gst_buffer_new ();

  gst_buffer_append_memory (buffer, gst_dmabuf_allocator_alloc (allocator, fd, frame_size (raw10)));
  return buffer;
}

TEST (reads_dmabuf_memory)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  int fd = memfd_create ("frame", 0);

  for (gsize i = 0; i < frame_size (raw10); i++)
    assert_equals_int (write (fd, &(guint8) { i * 37 }, 1), 1);
  gst_buffer_unref (rig_convert (rig, raw10, dmabuf_buffer (fd)));
}

TEST (memory_that_cannot_be_mapped_is_an_error)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  int ends[2];

  assert_equals_int (pipe (ends), 0);
  assert_equals_int (gst_harness_push (rig->harness, dmabuf_buffer (ends[0])), GST_FLOW_ERROR);
  expect_error (rig, "cannot be mapped");
}

TEST (releases_the_input_before_returning)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  g_autoptr (GstBuffer) in = random_buffer (frame_size (raw10), 1);

  gst_harness_push (rig->harness, gst_buffer_ref (in));
  assert_equals_int (gst_harness_buffers_in_queue (rig->harness), 1);
  ASSERT_BUFFER_REFCOUNT (in, "input", 1);
  ASSERT_MINI_OBJECT_REFCOUNT (gst_buffer_peek_memory (in, 0), "its memory", 1);
}

TEST (offers_video_meta_upstream)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->srcpad);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);

  gst_harness_add_propose_allocation_meta (rig->harness, GST_VIDEO_CROP_META_API_TYPE, NULL);
  gst_harness_push_upstream_event (rig->harness, gst_event_new_reconfigure ());
  fail_unless (gst_pad_peer_query (rig->harness->srcpad, query));
  fail_unless (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL));
  fail_if (gst_query_find_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE, NULL));
}

TEST (recycles_its_output)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  GstBuffer *first = rig_convert (rig, raw10, random_buffer (frame_size (raw10), 1));
  g_autoptr (GstBuffer) second = NULL;

  fail_unless (first->pool);
  gst_buffer_unref (first);
  second = rig_convert (rig, raw10, random_buffer (frame_size (raw10), 2));
  fail_unless (second == first);
}

TEST (uses_downstreams_pool)
{
  GstBufferPool *pool = gst_buffer_pool_new ();
  g_autoptr (Rig) rig = rig_with_pool ("bayerunpack", pool, NULL);

  for (Frame in = raw10; in.width < 80; in.width += 8) {
    g_autoptr (GstBuffer) out = NULL;

    rig_set_input (rig, in, "");
    out = rig_convert (rig, in, random_buffer (frame_size (in), 1));
    fail_unless (out->pool == pool);
  }
}

TEST (follows_the_stride_of_downstreams_pool)
{
  Frame in = { "mono10p", 30, 4, 0, 0 }, padded = { "GRAY16_LE", 30, 4, 128, 0 };
  GstBufferPool *pool = padded_pool ("video/x-raw,format=GRAY16_LE,width=30,height=4", (GstVideoAlignment) {.padding_right = 34 });
  g_autoptr (Rig) rig = rig_with_pool ("bayerunpack", pool, NULL);
  g_autoptr (GstBuffer) buffer = random_buffer (frame_size (in), 1), out = NULL;

  rig_set_input (rig, in, "");
  out = gst_harness_push_and_pull (rig->harness, gst_buffer_ref (buffer));
  assert_equals_int (gst_buffer_get_video_meta (out)->stride[0], 128);
  assert_same_picture (in, buffer, padded, out);
}

TEST (allocates_nothing_for_short_input)
{
  GstBufferPool *pool = gst_buffer_pool_new ();
  g_autoptr (Rig) rig = rig_with_pool ("bayerunpack", pool, NULL);

  rig_set_input (rig, (Frame) { "rggb10p", 32768, 16384, 0, 0 }, "");
  assert_equals_int (rig_push_bytes (rig, 100), GST_FLOW_OK);
  expect_warning (rig, "needs 671088640 bytes, got 100");
  fail_if (gst_buffer_pool_is_active (pool));
}

TEST (drops_late_frames_until_a_flush)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  g_autoptr (GstBuffer) in = random_buffer (frame_size (raw10), 1);
  g_autoptr (GstMessage) report = NULL;
  GstSegment segment;

  GST_BUFFER_PTS (in) = GST_SECOND;
  gst_harness_push_upstream_event (rig->harness, gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 2, GST_SECOND, GST_SECOND));
  gst_harness_push (rig->harness, gst_buffer_ref (in));
  assert_equals_int (gst_harness_buffers_received (rig->harness), 0);
  fail_unless ((report = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_QOS)));

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (rig->harness, gst_event_new_flush_start ());
  assert_equals_int (gst_harness_push (rig->harness, gst_buffer_ref (in)), GST_FLOW_FLUSHING);
  gst_harness_push_event (rig->harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
  gst_buffer_unref (rig_convert (rig, raw10, gst_buffer_ref (in)));
}

TESTS_MAIN (the_first_known_stride_wins, the_meta_may_change_with_each_buffer, a_stride_from_the_size_ends_with_its_stream,
    grey_with_spare_bytes_has_gstreamers_stride, comp1s_offset_is_the_propertys_then_the_caps_then_2048,
    passes_through_only_where_nothing_changes,
    times_flags_and_metas_are_kept, reads_several_memories, reads_dmabuf_memory, memory_that_cannot_be_mapped_is_an_error,
    releases_the_input_before_returning, offers_video_meta_upstream, recycles_its_output, uses_downstreams_pool,
    follows_the_stride_of_downstreams_pool, allocates_nothing_for_short_input, drops_late_frames_until_a_flush)

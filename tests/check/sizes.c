/* The size that bayerconvert chooses, the part of the frame that fills it, and the metas on it. */

#include "rig.h"

#define PLAIN "bayerconvert black-level=0 gamma=1 white-balance=manual"

static GstVideoInfo
info_at (GstPad * pad)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  GstVideoInfo info;

  fail_unless (caps && gst_video_info_from_caps (&info, caps));
  return info;
}

static void
expect_size (GstPad * pad, const gchar * want)
{
  GstVideoInfo info = info_at (pad);
  g_autofree gchar *got = g_strdup_printf ("%dx%d %d/%d", info.width, info.height, info.par_n, info.par_d);

  assert_equals_string (got, want);
}

TEST (what_is_left_open_keeps_the_shape)
{
  static const gchar *const cases[][3] = {
    {"", "", "640x480 1/1"},
    {"", ",width=200", "200x150 1/1"},
    {"", ",height=100", "133x100 1/1"},
    {"", ",width=1000", "1000x750 1/1"},
    {"", ",width=1", "1x1 1/1"},
    {"", ",width=200,height=200,pixel-aspect-ratio=[1/9,9/1]", "200x200 1/1"},
    {"", ",width=[1,500]", "320x240 1/1"},
    {"", ",width=[1,300],height=[1,150]", "200x150 1/1"},
    {"", ",width=[800,4096],height=[900,4096]", "1200x900 1/1"},
    {"", ",width={100,400,2000}", "400x300 1/1"},
    {"", ",width=100,height=[16,4096,16]", "100x80 1/1"},
    {"", ",width=200;video/x-raw", "640x480 1/1"},
    {"", ",width=200,pixel-aspect-ratio=2/1", "200x300 2/1"},
    {"", ",pixel-aspect-ratio=2/1", "640x480 2/1"},
    {",pixel-aspect-ratio=2/1", ",width=200", "200x150 2/1"},
    {",pixel-aspect-ratio=2/1", ",pixel-aspect-ratio=1/1", "640x240 1/1"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *downstream = g_strconcat ("video/x-raw", cases[i][1], NULL);
    g_autoptr (Rig) rig = rig_new (PLAIN, NULL, downstream);

    rig_set_input (rig, (Frame) { "rggb", 640, 480, 0, 0 }, cases[i][0]);
    expect_size (rig->harness->sinkpad, cases[i][2]);
  }
}

TEST (neighbours_get_the_size_that_they_need)
{
  static const gchar *const cases[][3] = {
    {"videoscale ! video/x-raw,width=100,height=100", "640x480 1/1", "100x100 4/3"},
    {"videoscale ! video/x-raw,width=320", "640x480 1/1", "320x480 2/1"},
    {"video/x-raw,format=I420,width=100", "100x75 1/1", "100x75 1/1"},
    {"video/x-raw,width=100 ! vp8enc deadline=1 ! vp8dec", "100x76 1/1", "100x76 1/1"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Run) run = run_new ("videotestsrc num-buffers=1 ! video/x-bayer,width=640,height=480 ! bayerconvert name=ours ! %s", cases[i][0]);
    g_autoptr (GstSample) sample = run_pull (run);

    expect_size (run_element (run, "ours")->srcpads->data, cases[i][1]);
    expect_size (run->sink->sinkpads->data, cases[i][2]);
  }
}

static const Frame square = { "rggb", 240, 240, 0, 0 };

/* Red is each sample's column, and blue its row, so a picture shows where it is from. */
static GstBuffer *
map_of_places (void)
{
  guint8 *samples = g_malloc0 (frame_size (square));

  for (gint y = 0; y < square.height; y += 2)
    for (gint x = 0; x < square.width; x += 2) {
      samples[y * square.width + x] = x;
      samples[(y + 1) * square.width + x + 1] = y + 1;
    }
  return gst_buffer_new_wrapped (samples, frame_size (square));
}

/* Where the picture is from, and what becomes of a region at 60,90 of 120x60. */
static const struct {
  const gchar *size;
  gint crop_left, crop_bottom;
  GstVideoRectangle part, region;
} views[] = {
  {"", 0, 0, {0, 0, 240, 240}, {60, 90, 120, 60}},
  {",width=120", 0, 0, {0, 0, 240, 240}, {30, 45, 60, 30}},
  {",width=80", 0, 0, {0, 0, 240, 240}, {20, 30, 40, 20}},
  {",width=180,height=90", 0, 0, {0, 60, 240, 120}, {45, 22, 90, 45}},
  {",width=20,height=60", 0, 0, {80, 0, 80, 240}, {0, 22, 20, 15}},
  {",width=20,height=60", 40, 120, {120, 0, 40, 120}, {0, 45, 20, 15}},
  {",width=300,height=300", 140, 0, {140, 70, 100, 100}, {0, 60, 120, 180}},
  {"", 100, 0, {100, 0, 140, 240}, {0, 90, 80, 60}},
  {"", 180, 0, {180, 0, 60, 240}, {0}},
};

static GstBuffer *
convert_view (Rig * rig, guint i, GstBuffer * in)
{
  g_autofree gchar *caps = g_strconcat ("video/x-raw,format=RGBx", views[i].size, NULL);

  gst_harness_set_sink_caps_str (rig->harness, caps);
  g_object_set (rig->element, "crop-left", views[i].crop_left, "crop-bottom", views[i].crop_bottom, NULL);
  return gst_harness_push_and_pull (rig->harness, in);
}

TEST (another_shape_is_cut_from_the_middle_while_playing)
{
  g_autoptr (Rig) rig = rig_for (PLAIN " input-format=rggb", square, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (views); i++) {
    g_autoptr (GstBuffer) out = convert_view (rig, i, map_of_places ());
    GstVideoInfo info = info_at (rig->harness->sinkpad);
    GstVideoRectangle part = views[i].part;

    for (gint quarter = 1; quarter < 4; quarter++) {
      gint x = info.width * quarter / 4, y = info.height * quarter / 4;
      gdouble column = part.x + (x + 0.5) * part.w / info.width - 0.5, row = part.y + (y + 0.5) * part.h / info.height - 0.5;
      guint8 pixel[3];

      gst_buffer_extract (out, y * info.stride[0] + 4 * x, pixel, 3);
      fail_unless (ABS (pixel[0] - column) < 2 && ABS (pixel[2] - row) < 2, "view %u: %d,%d is from %d,%d, want %g,%g",
          i, x, y, pixel[0], pixel[2], column, row);
    }
  }
}

TEST (regions_of_interest_follow_the_picture)
{
  g_autoptr (Rig) rig = rig_for (PLAIN " input-format=rggb", square, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (views); i++) {
    GstBuffer *in = map_of_places ();
    GstVideoRegionOfInterestMeta *meta = gst_buffer_add_video_region_of_interest_meta (in, "face", 60, 90, 120, 60);
    GstVideoRectangle want = views[i].region, got = { 0 };
    g_autoptr (GstBuffer) out = NULL;

    meta->id = 7;
    gst_video_region_of_interest_meta_add_param (meta, gst_structure_new_empty ("detection"));
    out = convert_view (rig, i, in);
    if ((meta = gst_buffer_get_video_region_of_interest_meta_id (out, 7))) {
      got = (GstVideoRectangle) { meta->x, meta->y, meta->w, meta->h };
      fail_unless (meta->w > 0 && gst_video_region_of_interest_meta_get_param (meta, "detection"));
    }
    fail_if (memcmp (&got, &want, sizeof got), "view %u: the region is at %d,%d and %dx%d", i, got.x, got.y, got.w, got.h);
  }
}

TEST (other_metas_about_places_are_scaled_by_their_own_rules)
{
  g_autoptr (Rig) rig = rig_for (PLAIN " input-format=rggb", square, NULL);

  for (guint i = 2; i <= 3; i++) {
    GstBuffer *in = map_of_places ();
    GstVideoCropMeta *meta = gst_buffer_add_video_crop_meta (in);
    g_autoptr (GstBuffer) out = NULL;

    meta->x = meta->width = meta->height = 90;
    out = convert_view (rig, i, in);
    meta = gst_buffer_get_video_crop_meta (out);
    /* Those rules know no cut. */
    fail_unless (views[i].part.h == square.height ? meta && meta->x == 30 && meta->height == 30 : !meta);
  }
}

TESTS_MAIN (what_is_left_open_keeps_the_shape, neighbours_get_the_size_that_they_need,
    another_shape_is_cut_from_the_middle_while_playing, regions_of_interest_follow_the_picture,
    other_metas_about_places_are_scaled_by_their_own_rules)

/* Levels, their controllers, white balance, and tuning files. */

#include <math.h>

#include <glib/gstdio.h>
#include <gst/controller/controller.h>

#include "rig.h"

TEST (levels_follow_the_formula)
{
  static const gchar *const cases[][2] = {
    {"rggb12p", "rggb"}, {"gbrg10p", "gbrg16le"}, {"bggr", "bggr"}, {"grbg16comp1", "grbg12be"}, {"mono10p", "GRAY8"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    Frame in = { cases[i][0], 100, 6, 0, 0 };
    g_autofree gchar *out = frame_caps ((Frame) { cases[i][1], 100, 6, 0, 0 }, "");
    g_autoptr (Rig) rig = rig_for ("bayerunpack black-level=4096 white-level=60000 gain=0.8 red-gain=1.9 blue-gain=1.4 "
        "gamma=2.2", in, out);

    rig_check (rig, in, cases[i][1]);
    g_object_set (rig->element, "gamma", 0.7, "black-level", 100, NULL);
    rig_check (rig, in, cases[i][1]);
    g_object_set (rig->element, "black-level", 0, "white-level", 65535, "gain", 1.0, "red-gain", 1.0, "blue-gain", 1.0,
        "gamma", 1.0, NULL);
    rig_check (rig, in, cases[i][1]);
  }
}

TEST (a_controller_moves_the_gain)
{
  Frame in = { "rggb", 16, 2, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", in, NULL);
  g_autoptr (GstControlSource) ramp = gst_interpolation_control_source_new ();
  GstBuffer *buffer = random_buffer (frame_size (in), 1);
  gdouble gain;

  g_object_set (ramp, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (ramp), 0, 1);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (ramp), 2 * GST_SECOND, 3);
  gst_object_add_control_binding (GST_OBJECT (rig->element),
      gst_direct_control_binding_new_absolute (GST_OBJECT (rig->element), "gain", ramp));
  GST_BUFFER_PTS (buffer) = GST_SECOND;
  gst_buffer_unref (rig_convert (rig, in, buffer));
  g_object_get (rig->element, "gain", &gain, NULL);
  assert_equals_float (gain, 2);
}

TEST (levels_that_cross_while_playing_keep_the_last_good_pair)
{
  Frame in = { "rggb10p", 16, 2, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", in, NULL);
  Recipe good = PLAIN_RECIPE;

  /* The second time round, the warning comes again. */
  for (; good.black < 2000; good.black += 1000, good.white -= 1000) {
    g_object_set (rig->element, "black-level", good.black, "white-level", good.white, NULL);
    rig_check (rig, in, "rggb10le");
    g_object_set (rig->element, "black-level", 30000, "white-level", 20000, NULL);
    for (guint i = 0; i < 3; i++) {
      g_autoptr (GstBuffer) buffer = random_buffer (frame_size (in), i);
      g_autoptr (GstBuffer) out = gst_harness_push_and_pull (rig->harness, gst_buffer_ref (buffer));
      g_autofree gchar *difference = frame_difference (in, buffer, rig_output (rig), out, good);

      fail_if (difference, "%s", difference);
    }
    expect_warning (rig, "20000 is not above", "last good");
    expect_quiet (rig->bus);
  }
}

/* Returns the output's first 2x2 block, for a flat 8-bit RGGB frame. */
static guint32
push_flat (Rig * rig, guint8 red, guint8 green, guint8 blue)
{
  const guint8 rows[] = { red, green, red, green, green, blue, green, blue };
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (rig->harness, gst_buffer_new_memdup (rows, sizeof rows));
  guint8 got[8];

  gst_buffer_extract (out, 0, got, sizeof got);
  return (guint32) got[0] << 24 | got[1] << 16 | got[4] << 8 | got[5];
}

static gdouble
red_gain (Rig * rig)
{
  return g_ascii_strtod (element_stat (rig->element, "red-gain"), NULL);
}

TEST (grey_world_is_right_at_once_and_then_smooth)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack white-balance=grey-world black-level=4096",
      (Frame) { "rggb", 4, 2, 0, 0 }, NULL);

  /* 255 * (96 - 16) * 256 / (65535 - 4096) is 85. */
  assert_equals_int_hex (push_flat (rig, 56, 96, 80), 0x55555555);
  assert_stat (rig, "red-gain", "2");
  assert_stat (rig, "blue-gain", "1.25");

  push_flat (rig, 255, 255, 255);
  assert_stat (rig, "red-gain", "2");
  push_flat (rig, 36, 96, 80);
  fail_unless (red_gain (rig) > 2 && red_gain (rig) < 2.5);
  for (gint i = 0; i < 100; i++)
    push_flat (rig, 36, 96, 80);
  fail_unless (fabs (red_gain (rig) - 4) < 0.01);

  gst_util_set_object_arg (G_OBJECT (rig->element), "white-balance", "manual");
  push_flat (rig, 36, 96, 80);
  assert_stat (rig, "red-gain", "1");
}

/* A folder in which a file for the imx219 is installed. */
typedef gchar Installed;

static Installed *
install_tuning (const gchar * algorithms)
{
  gchar *root = g_dir_make_tmp ("tuning-XXXXXX", NULL);
  g_autofree gchar *folder = g_strconcat (root, "/simple", NULL), *path = g_strconcat (folder, "/imx219.yaml", NULL);
  g_autofree gchar *text = g_strdup_printf ("algorithms: [%s]", algorithms);

  fail_if (g_mkdir (folder, 0700) || !g_file_set_contents (path, text, -1, NULL));
  g_setenv ("LIBCAMERA_IPA_CONFIG_PATH", root, TRUE);
  return root;
}

static void
uninstall_tuning (Installed * root)
{
  g_autofree gchar *folder = g_strconcat (root, "/simple", NULL), *path = g_strconcat (folder, "/imx219.yaml", NULL);

  fail_if (g_remove (path) || g_rmdir (folder) || g_rmdir (root));
  g_free (root);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Installed, uninstall_tuning)

static const Frame field = { "rggb", 64, 48, 0, 0 };

static void
send_sensor (Rig * rig, const gchar * fields)
{
  g_autofree gchar *text = g_strconcat ("bayerunpack-sensor,", fields, NULL);

  gst_harness_push_event (rig->harness, gst_event_new_custom (GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, gst_structure_from_string (text, NULL)));
}

/* Returns the green of one pixel, for a frame whose samples are all 64. */
static gint
green_at (Rig * rig, gint x, gint y)
{
  GstBuffer *in = gst_buffer_new_allocate (NULL, frame_size (field), NULL);
  g_autoptr (GstBuffer) out = NULL;
  guint8 green;

  gst_buffer_memset (in, 0, 64, frame_size (field));
  gst_harness_push (rig->harness, in);
  fail_unless ((out = gst_harness_try_pull (rig->harness)));
  gst_buffer_extract (out, 4 * (y * field.width + x) + 1, &green, 1);
  return green;
}

#define RGBX "video/x-raw,format=RGBx"

TEST (a_cameras_own_file_is_used_and_properties_win)
{
  g_autoptr (Installed) root = install_tuning ("BlackLevel: {blackLevel: 2048}, rpi.contrast: {gamma_curve: [0, 0, 32768, 65535]}, "
      "Ccm: {ccms: [{ct: 5000, ccm: [1, 0, 0, 0, 0.5, 0, 0, 0, 1]}]}");
  g_autofree gchar *path = g_strconcat (root, "/simple/imx219.yaml", NULL);
  g_autoptr (Rig) rig = rig_for ("bayerconvert", field, RGBX);
  g_autoptr (GstStructure) stats = NULL;

  send_sensor (rig, "model=imx219");
  /* 255 * (64 - 8) / (256 - 8) is 57.6, which the matrix halves and the curve doubles. */
  fail_if (ABS (green_at (rig, 9, 9) - 58) > 1);
  g_object_get (rig->element, "stats", &stats, NULL);
  assert_equals_string (gst_structure_get_string (stats, "tuning"), path);
  assert_stat (rig, "black-level", "2048");
  fail_unless (atoi (element_stat (rig->element, "color-temperature")) > 2500);

  g_object_set (rig->element, "gamma", 1.0, "black-level", 0, NULL);
  assert_equals_int (green_at (rig, 9, 9), 32);
  gst_util_set_object_arg (G_OBJECT (rig->element), "white-balance", "manual");
  assert_equals_int (green_at (rig, 9, 9), 64);
  g_object_set (rig->element, "tuning", "imx219", NULL);
  assert_equals_int (green_at (rig, 9, 9), 32);
  g_object_set (rig->element, "tuning", "none", "black-level", -1, NULL);
  send_sensor (rig, "model=ov5647");
  for (gint i = 0; i < 100; i++)
    green_at (rig, 9, 9);
  assert_stat (rig, "black-level", "1024");
  assert_stat (rig, "tuning", "none");
}

TEST (shading_follows_the_modes_crop_and_flips)
{
  g_autoptr (Installed) root = install_tuning ("rpi.alsc: {corner_strength: 3}");
  g_autoptr (Rig) rig = rig_for ("bayerconvert black-level=0 gamma=1", field, RGBX);
  static const struct { const gchar *flips; gint middle_x, middle_y; } cases[] = {
    {"", 63, 47}, {",horizontal-flip=true", 0, 47}, {",vertical-flip=true", 63, 0},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *top_left_quarter = g_strconcat ("model=imx219,sensor-width=512,sensor-height=384,"
        "crop-left=0,crop-top=0,crop-width=256,crop-height=192", cases[i].flips, NULL);

    send_sensor (rig, top_left_quarter);
    fail_if (ABS (green_at (rig, cases[i].middle_x, cases[i].middle_y) - 64) > 1, "case %u", i);
    /* The corner's cell has (1 + (sqrt (3) - 1) * 86.5 / 96) squared. */
    fail_if (ABS (green_at (rig, 63 - cases[i].middle_x, 47 - cases[i].middle_y) - 176) > 2, "case %u", i);
  }
}

TEST (dngenc_makes_room_for_shading_while_playing)
{
  g_autoptr (Installed) root = install_tuning ("rpi.alsc: {corner_strength: 3}");
  g_autoptr (Rig) rig = rig_for ("dngenc", field, NULL);
  gsize sizes[3];

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (GstBuffer) file = NULL;

    g_object_set (rig->element, "tuning", i == 1 ? "imx219" : "none", NULL);
    assert_equals_int (rig_push_bytes (rig, frame_size (field)), GST_FLOW_OK);
    file = gst_harness_pull (rig->harness);
    sizes[i] = gst_buffer_get_size (file);
  }
  /* Each of a block's four places has a map of 33x25 floats. */
  fail_unless (sizes[1] > sizes[0] + 4 * 33 * 25 * 4 && sizes[2] == sizes[0]);
}

TEST (a_bad_tuning_file_ends_only_a_stream_that_starts_by_naming_it)
{
  g_autoptr (Installed) root = install_tuning ("BlackLevel: {blackLevel: dark}");
  g_autoptr (Rig) named = rig_for ("bayerconvert tuning=imx219", field, RGBX), own = rig_for ("bayerconvert", field, RGBX);

  assert_equals_int (rig_push_bytes (named, frame_size (field)), GST_FLOW_ERROR);
  expect_error (named, "imx219.yaml", "BlackLevel.blackLevel");

  send_sensor (own, "model=imx219");
  green_at (own, 0, 0);
  expect_warning (own, "imx219.yaml", "tuning=none");
  g_object_set (own->element, "tuning", "/absent.json", NULL);
  green_at (own, 0, 0);
  green_at (own, 0, 0);
  expect_warning (own, "/absent.json", "last good");
}

TESTS_MAIN (levels_follow_the_formula, a_controller_moves_the_gain, levels_that_cross_while_playing_keep_the_last_good_pair,
    grey_world_is_right_at_once_and_then_smooth, a_cameras_own_file_is_used_and_properties_win,
    shading_follows_the_modes_crop_and_flips, dngenc_makes_room_for_shading_while_playing,
    a_bad_tuning_file_ends_only_a_stream_that_starts_by_naming_it)

/* Levels, their controllers, and white balance. */

#include <math.h>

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

TESTS_MAIN (levels_follow_the_formula, a_controller_moves_the_gain, levels_that_cross_while_playing_keep_the_last_good_pair,
    grey_world_is_right_at_once_and_then_smooth)

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <media/v4l2-ctrls.h>
#include <media/v4l2-subdev.h>

#define LINES_A_SECOND 3600

struct sensor {
	struct v4l2_subdev subdev;
	struct media_pad pad;
	bool is_mono;
	u32 depth, width, height;
	struct v4l2_ctrl_handler controls;
	struct v4l2_ctrl *hflip, *vflip, *hblank, *vblank, *exposure, *gain;
};

/* Its sink pads come first. */
struct bridge {
	struct v4l2_subdev subdev;
	struct media_pad pads[3];
	struct v4l2_mbus_framefmt formats[3];
	/* A bridge with one sink crops to this, and only a selection enlarges it. */
	struct v4l2_rect crop;
};

struct lens {
	struct v4l2_subdev subdev;
	struct v4l2_ctrl_handler controls;
};

/* Module parameters. */
extern int changes, long_exposures, by_interval, routed_input, older_routing, rotation, flags_flips, jetson, light, mains;

int init_sensor(struct sensor *sensor, const char *name, bool is_mono);
void set_sensor_mode(struct sensor *sensor, u32 depth, u32 width);
/* RGGB, GRBG, GBRG, BGGR or mono, from 0. */
u32 sensor_order(struct sensor *sensor);
u32 bus_code(u32 depth, u32 order);
u64 frame_nanoseconds(struct sensor *sensor);
int init_bridge(struct bridge *bridge, const char *name, int sinks);
int init_lens(struct lens *lens, const char *name);

/* scene.c */
struct setting { u32 lines, gain; };
u32 gain_of(struct sensor *sensor);
void fill_scene(u8 *bytes, struct v4l2_pix_format *mode, struct setting setting);

/* jetson.c */
int init_jetson(struct sensor *sensor, struct v4l2_ctrl_handler *node);
void stream_jetson(bool is_on);

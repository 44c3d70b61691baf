// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Two sensors behind a media graph, as it is at boot:
 *
 *   "imx000 1-0010" (Bayer) - - 0\
 *                                 mux 2 - - 0 receiver 1 - - capture (/dev/video0)
 *   "ov000 2-0036" (mono)   - - 1/                     2 --- rival   (/dev/video1)
 *
 * Only the rival's link is on, and no frame comes while it is linked and idle. No
 * node tells a frame rate, and timestamps are from the start of the frame. A frame
 * is pseudo-random bytes, seeded with its sequence number (plus 5000 for mono).
 */

#include "capture.h"
#include "subdevs.h"

#define PARAMETER(name, value) int name = value; module_param(name, int, 0600)

/* Counts the calls that set a link, a pad's format or a crop. */
PARAMETER(changes, 0);
/* The exposure's range is not kept within the frame, and a long one slows the sensor. */
PARAMETER(long_exposures, 0);
/* The sensors have no pixel rate, but a frame interval: 1/10 or 1/20. */
PARAMETER(by_interval, 0);
/* From 0 up, the multiplexer has a routing table, in which only this input's route is active. */
PARAMETER(routed_input, -1);
/* With 1 or 2, that table is read with a structure of 40 bytes: Linux 6.3's, or TI's earlier one. */
PARAMETER(older_routing, 0);
/* What a mismatch gives. With 0 nothing is checked. */
static PARAMETER(mismatch_errno, EPIPE);
/* With 0, the nodes lack V4L2_CAP_IO_MC, and so cannot list formats by bus code. */
static PARAMETER(io_mc, 1);
/* With 0, a flip is taken in the middle of a stream. */
static PARAMETER(locks_flips, 1);
/* The Bayer sensor's path is on and its subdevices are read-only: the node sets it, as unicam's can. */
static PARAMETER(node_driven, 0);
/* Above 0, frames are a striped RAW10 scene over a black of 64. Its mean is light * lines * gain / 1000. */
PARAMETER(light, 0);
/* With 50 or 60, the light is on for only half of each half cycle of the mains. */
PARAMETER(mains, 0);
/* The sensors' rotation, in degrees. */
PARAMETER(rotation, 0);
/* With 0, a turned sensor does not say that its flips change the order. */
PARAMETER(flags_flips, 1);
/* With 1, each sensor has a lens: the mono one's is /dev/v4l-subdev4, and the Bayer one's 5. */
static PARAMETER(has_lenses, 0);
/* With 1, the Bayer sensor and the first node have a Jetson's controls, and the multiplexer is its CSI block. */
PARAMETER(jetson, 0);
/* With 1, the nodes are multi-planar. */
static PARAMETER(planar, 0);
/* With 1, the nodes list no 8-bit format but BA81. With 2, they list only the packed CSI-2 formats. */
static PARAMETER(narrow_formats, 0);
/* With 1, a node that has an 8-bit format keeps it, whatever is asked. */
static PARAMETER(keeps_format, 0);

#define PADDING 8
#define LATE_FRAMES 2

struct output {
	struct capture capture;
	struct media_pad pad;
	struct media_pipeline pipeline;
	struct sensor *sensor;	/* while it streams */
	struct setting settings[LATE_FRAMES + 1];
};

static struct media_device media;
static struct v4l2_device v4l2 = { .name = "testgraph", .mdev = &media };
static struct sensor sensors[2];
static struct bridge mux, receiver;
static struct output nodes[2];
static struct lens lenses[2];
static struct v4l2_ctrl_handler node_controls;

/* In each depth words come first, and of the 16-bit formats the lossy one. The orders are as sensor_order has them. */
static const struct { u32 depth; const char *fourccs; } formats[] = {
	{ 16, "PC1RPC1GPC1gPC1BPC1M" }, { 16, "RG16GR16GB16BYR2Y16 " }, { 8, "RGGBGRBGGBRGBA81GREY" },
	{ 10, "RG10BA10GB10BG10Y10 " }, { 10, "pRAApgAApGAApBAAY10P" }, { 12, "RG12BA12GB12BG12Y12 " }, { 12, "pRCCpgCCpGCCpBCCY12P" },
};
#define FORMAT_COUNT (5 * ARRAY_SIZE(formats))

static u32 fourcc_at(u32 index)
{
	const char *name = formats[index / 5].fourccs + index % 5 * 4;

	return v4l2_fourcc(name[0], name[1], name[2], name[3]);
}

static u32 index_of(u32 fourcc)
{
	u32 index = FORMAT_COUNT - 1;

	while (index > 0 && fourcc_at(index) != fourcc)
		index--;
	return index;
}

static u32 code_at(u32 index)
{
	return bus_code(formats[index / 5].depth, index % 5);
}

static struct v4l2_pix_format mode_of(u32 index, u32 width, u32 height)
{
	struct v4l2_pix_format mode = {
		clamp(width, 16u, 4096u), clamp(height, 16u, 4096u), fourcc_at(index), V4L2_FIELD_NONE, .colorspace = V4L2_COLORSPACE_RAW,
	};

	if (node_driven) {
		mode.width = width > 64 ? 128 : 64;
		mode.height = mode.width * 3 / 4;
		mode.pixelformat = fourcc_at(index / 5 * 5 + sensor_order(&sensors[0]));
	}
	mode.bytesperline = row_bytes(mode.pixelformat, mode.width) + PADDING;
	mode.sizeimage = mode.bytesperline * mode.height;
	return mode;
}

/* Streaming */

static bool is_linked(struct output *node)
{
	return media_pad_remote_pad_first(&node->pad);
}

static struct sensor *linked_sensor(void)
{
	struct media_pad *pad = media_entity_remote_source_pad_unique(&mux.subdev.entity);

	return IS_ERR(pad) || !media_pad_remote_pad_first(&receiver.pads[0]) ? NULL : container_of(pad, struct sensor, pad);
}

static void tick(struct work_struct *work)
{
	struct output *node = container_of(work, struct output, capture.tick.work);
	struct capture *capture = &node->capture;
	struct buffer *buffer = take_buffer(capture);
	u64 period = frame_nanoseconds(node->sensor);
	u32 sequence = capture->sequence++;

	memmove(node->settings, node->settings + 1, LATE_FRAMES * sizeof(*node->settings));
	node->settings[LATE_FRAMES] = (struct setting) { node->sensor->exposure->cur.val, gain_of(node->sensor) };
	if (buffer) {
		struct vb2_buffer *vb = &buffer->vb.vb2_buf;

		if (light)
			fill_scene(vb2_plane_vaddr(vb, 0), &capture->mode, node->settings[0]);
		else
			fill_randomly(vb2_plane_vaddr(vb, 0), capture->mode.sizeimage, sequence + 5000 * node->sensor->is_mono);
		vb->timestamp = ktime_get_ns() - period;
		vb2_set_plane_payload(vb, 0, capture->mode.sizeimage);
		buffer->vb.sequence = sequence;
		buffer->vb.field = V4L2_FIELD_NONE;
		vb2_buffer_done(vb, VB2_BUF_STATE_DONE);
	}
	schedule_delayed_work(&capture->tick, nsecs_to_jiffies(period) + 1);
}

static int check_link(struct media_link *link)
{
	struct output *node = container_of(link->sink, struct output, pad);
	struct v4l2_mbus_framefmt *sent = &receiver.formats[link->source->index];
	struct v4l2_pix_format *mode = &node->capture.mode;

	/* An idle node's format does not matter, as that of one for embedded data would not. */
	if (!vb2_is_busy(&node->capture.queue))
		return 0;
	return sent->code == code_at(index_of(mode->pixelformat)) && sent->width == mode->width && sent->height == mode->height ? 0 : -EPIPE;
}

static void lock_flips(struct sensor *sensor, bool is_locked)
{
	v4l2_ctrl_grab(sensor->hflip, is_locked && locks_flips);
	v4l2_ctrl_grab(sensor->vflip, is_locked && locks_flips);
}

static int start(struct capture *capture)
{
	struct output *node = container_of(capture, struct output, capture), *other = &nodes[node == nodes];
	int error = 0;

	if (!is_linked(node) || !linked_sensor())
		return -ENOLINK;
	if (other->sensor)
		return -EBUSY;
	if (mismatch_errno && !node_driven)
		error = video_device_pipeline_start(&capture->video, &node->pipeline);
	if (error)
		return error == -EPIPE ? -mismatch_errno : error;
	node->sensor = linked_sensor();
	lock_flips(node->sensor, true);
	if (jetson)
		stream_jetson(true);
	if (!is_linked(other))
		schedule_delayed_work(&capture->tick, nsecs_to_jiffies(frame_nanoseconds(node->sensor)) + 1);
	return 0;
}

static void stop(struct capture *capture)
{
	struct output *node = container_of(capture, struct output, capture);

	lock_flips(node->sensor, false);
	if (jetson)
		stream_jetson(false);
	node->sensor = NULL;
	if (video_device_pipeline(&capture->video))
		video_device_pipeline_stop(&capture->video);
}

/* Formats */

static struct capture *capture_of(struct file *file)
{
	return container_of(video_devdata(file), struct capture, video);
}

static bool is_listed(u32 index)
{
	u32 fourcc = fourcc_at(index), depth = formats[index / 5].depth;

	if (narrow_formats == 2)
		return (depth == 10 || depth == 12) && row_bytes(fourcc, 4) < 8;
	return !narrow_formats || depth != 8 || fourcc == V4L2_PIX_FMT_SBGGR8;
}

static int enum_fmt(struct file *file, void *fh, struct v4l2_fmtdesc *entry)
{
	u32 skipped = 0;

	for (u32 index = 0; index < FORMAT_COUNT; index++) {
		bool fits = node_driven ? index >= 10 && index % 5 == sensor_order(&sensors[0]) :
			!entry->mbus_code || entry->mbus_code == code_at(index);

		if (fits && is_listed(index) && skipped++ == entry->index) {
			entry->pixelformat = fourcc_at(index);
			strscpy(entry->description, "Raw", sizeof(entry->description));
			return 0;
		}
	}
	return -EINVAL;
}

/* Single- and multi-planar formats start alike. */
static struct v4l2_pix_format nearest_mode(struct v4l2_pix_format *asked)
{
	return mode_of(index_of(asked->pixelformat), asked->width, asked->height);
}

static int try_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	return report(format, nearest_mode(&format->fmt.pix));
}

static int g_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	return report(format, nearest_mode(&capture_of(file)->mode));
}

static int s_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct capture *capture = capture_of(file);

	if (vb2_is_busy(&capture->queue))
		return -EBUSY;
	if (keeps_format && formats[index_of(capture->mode.pixelformat) / 5].depth == 8)
		format->fmt.pix.pixelformat = capture->mode.pixelformat;
	capture->mode = nearest_mode(&format->fmt.pix);
	if (node_driven && (capture->mode.width != sensors[0].width || formats[index_of(capture->mode.pixelformat) / 5].depth != sensors[0].depth))
		set_sensor_mode(&sensors[0], formats[index_of(capture->mode.pixelformat) / 5].depth, capture->mode.width);
	return report(format, capture->mode);
}

/* Loading */

static int add_node(struct output *node, const char *name)
{
	static const struct v4l2_ioctl_ops ioctl_ops[] = {
		{ CAPTURE_IOCTLS, .vidioc_enum_fmt_vid_cap = enum_fmt,
		  .vidioc_g_fmt_vid_cap = g_fmt, .vidioc_try_fmt_vid_cap = try_fmt, .vidioc_s_fmt_vid_cap = s_fmt },
		{ CAPTURE_IOCTLS, .vidioc_enum_fmt_vid_cap = enum_fmt,
		  .vidioc_g_fmt_vid_cap_mplane = g_fmt, .vidioc_try_fmt_vid_cap_mplane = try_fmt, .vidioc_s_fmt_vid_cap_mplane = s_fmt },
	};
	static const struct media_entity_operations entity_ops = { .link_validate = check_link };
	struct video_device *video = &node->capture.video;
	int error = init_capture(&node->capture, &v4l2, &ioctl_ops[!!planar], planar);

	node->capture.mode = mode_of(index_of(node_driven ? V4L2_PIX_FMT_SRGGB10P : V4L2_PIX_FMT_SRGGB10), 640, 480);
	node->pad.flags = MEDIA_PAD_FL_SINK;
	video->device_caps |= io_mc && !node_driven ? V4L2_CAP_IO_MC : 0;
	video->entity.ops = &entity_ops;
	video->ctrl_handler = jetson && node == nodes ? &node_controls : NULL;
	strscpy(video->name, name, sizeof(video->name));
	return error ?: media_entity_pads_init(&video->entity, 1, &node->pad) ?: video_register_device(video, VFL_TYPE_VIDEO, node - nodes);
}

static int add_link(struct v4l2_subdev *source, int source_pad, struct media_entity *sink, int sink_pad, bool is_on)
{
	return media_create_pad_link(&source->entity, source_pad, sink, sink_pad, is_on ? MEDIA_LNK_FL_ENABLED : 0);
}

static int add_lens(int index, const char *name)
{
	struct v4l2_subdev *lens = &lenses[index].subdev;

	if (!has_lenses)
		return 0;
	return init_lens(&lenses[index], name) ?: v4l2_device_register_subdev(&v4l2, lens) ?:
		PTR_ERR_OR_ZERO(media_create_ancillary_link(&sensors[index].subdev.entity, &lens->entity));
}

static void unload(void)
{
	media_device_unregister(&media);
	for (int i = 0; i < 2; i++)
		vb2_video_unregister_device(&nodes[i].capture.video);
	v4l2_device_unregister(&v4l2);
	v4l2_ctrl_handler_free(&node_controls);
	for (int i = 0; i < 2; i++) {
		v4l2_ctrl_handler_free(&sensors[i].controls);
		v4l2_ctrl_handler_free(&lenses[i].controls);
	}
	media_device_cleanup(&media);
}

static int load(void)
{
	int error;

	strscpy(media.model, KBUILD_MODNAME, sizeof(media.model));
	strscpy(media.driver_name, KBUILD_MODNAME, sizeof(media.driver_name));
	media_device_init(&media);
	error = v4l2_device_register(NULL, &v4l2) ?:
		init_sensor(&sensors[0], "imx000 1-0010", false) ?: v4l2_device_register_subdev(&v4l2, &sensors[0].subdev) ?:
		init_sensor(&sensors[1], "ov000 2-0036", true) ?: v4l2_device_register_subdev(&v4l2, &sensors[1].subdev) ?:
		init_bridge(&mux, "mux", 2) ?: v4l2_device_register_subdev(&v4l2, &mux.subdev) ?:
		init_bridge(&receiver, "receiver", 1) ?: v4l2_device_register_subdev(&v4l2, &receiver.subdev) ?:
		add_lens(1, "lens 2-000c") ?: add_lens(0, "lens 1-000c") ?: (jetson ? init_jetson(&sensors[0], &node_controls) : 0) ?:
		add_node(&nodes[0], "capture") ?: add_node(&nodes[1], "rival") ?:
		add_link(&sensors[0].subdev, 0, &mux.subdev.entity, 0, node_driven) ?:
		add_link(&sensors[1].subdev, 0, &mux.subdev.entity, 1, false) ?:
		add_link(&mux.subdev, 2, &receiver.subdev.entity, 0, node_driven) ?:
		add_link(&receiver.subdev, 1, &nodes[0].capture.video.entity, 0, node_driven) ?:
		add_link(&receiver.subdev, 2, &nodes[1].capture.video.entity, 0, !node_driven) ?:
		__v4l2_device_register_subdev_nodes(&v4l2, node_driven) ?: media_device_register(&media);
	if (error)
		unload();
	return error;
}

module_init(load);
module_exit(unload);
MODULE_DESCRIPTION("A media graph for bayerunpack's tests");

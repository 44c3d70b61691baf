#pragma once

#include <gst/check/gstharness.h>

#include "oracle.h"

#define PICK(random, below) g_rand_int_range (random, 0, below)

/* soak.c */
/* Large enough to be split between threads. */
extern const Frame large_frame;
gchar *caps_with_stride (Frame frame);
/* The harness would keep every event. */
void drop_events (GstHarness * harness);

/* pictures.c */
void stream_pictures (GRand * random, GstHarness * harness, guint count);

/* random.c */
/* A small frame in any layout. Its stride is given only if it is padded. */
Frame random_frame (GRand * random);
/* Caps text, to be freed, for some outputs of every order. */
gchar *random_output_caps (GRand * random);
/* Sets crop, levels and threads that suit a frame. */
void random_recipe (GRand * random, GstElement * element, Frame frame);
/* Ends the program unless out is what the element should make of in. */
void require_picture (GstElement * element, Frame frame, GstBuffer * in, GstCaps * out_caps, GstBuffer * out);

/* hostile.c */
void run_hostile_cases (GRand * random, guint count);

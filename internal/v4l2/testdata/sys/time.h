struct timeval { long tv_sec, tv_usec; };
struct timespec { long tv_sec, tv_nsec; };

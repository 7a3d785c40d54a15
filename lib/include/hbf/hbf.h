/* All of libhbf. */
#ifndef HBF_HBF_H
#define HBF_HBF_H

#include <hbf/analog.h>
#include <hbf/array.h>
#include <hbf/baseline.h>
#include <hbf/calibration.h>
#include <hbf/channel.h>
#include <hbf/common.h>
#include <hbf/digital.h>
#include <hbf/power.h>
#include <hbf/rate.h>
#include <hbf/setting.h>
#include <hbf/tracker.h>

#endif

/* Stands in for HP C's <mpe.h>, as far as networking goes. pkg-config's flags put it on the search path. */
#include "../netipc_mpe.h"

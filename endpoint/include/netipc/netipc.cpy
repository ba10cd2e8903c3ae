      * The constants of netipc.h. Write COPY "netipc.cpy" in
      * WORKING-STORAGE, and give cobc the flags of pkg-config.
      *
      * What CCODE returns. A CONDITION-CODE name is compared with 0.
       78  NETIPC-CCG                     VALUE 0.
       78  NETIPC-CCL                     VALUE 1.
       78  NETIPC-CCE                     VALUE 2.
      * Kinds of socket, and protocols
       78  NETIPC-CALL-SOCKET             VALUE 3.
       78  NETIPC-X25                     VALUE 2.
       78  NETIPC-TCP                     VALUE 4.
      * Flags. Add up those that you want. Bits 0 and 1 need ten
      * digits, so use PIC 9(9) COMP-5 or PIC S9(18) COMP for them.
       78  NETIPC-PROTECTED               VALUE 2147483648.
       78  NETIPC-NO-OUTPUT               VALUE 32768.
       78  NETIPC-GRACEFUL                VALUE 16384.
       78  NETIPC-DEFER                   VALUE 8192.
       78  NETIPC-CHECKSUM                VALUE 1024.
       78  NETIPC-DISCARDED               VALUE 64.
       78  NETIPC-MORE-DATA               VALUE 32.
       78  NETIPC-DESTROY                 VALUE 4.
       78  NETIPC-PREVIEW                 VALUE 2.
       78  NETIPC-VECTORED                VALUE 1.
       78  NETIPC-TRACE-TRANSPORT         VALUE 1.
      * The bits of option 144
       78  NETIPC-CATCH-ALL               VALUE 536870912.
       78  NETIPC-FAST-SELECT             VALUE 16777216.
       78  NETIPC-RESTRICTED              VALUE 8388608.
       78  NETIPC-FROM-PAD                VALUE 131072.
       78  NETIPC-HAS-CALLER              VALUE 32768.
       78  NETIPC-NO-ADDRESS              VALUE 16384.
       78  NETIPC-D-BIT                   VALUE 8192.
       78  NETIPC-Q-BIT                   VALUE 4096.
       78  NETIPC-URGENT                  VALUE 16.
      * Options
       78  NETIPC-OPT-SEND-USER-DATA      VALUE 2.
       78  NETIPC-OPT-MAX-SEND            VALUE 3.
       78  NETIPC-OPT-MAX-RECEIVE         VALUE 4.
       78  NETIPC-OPT-USER-DATA           VALUE 5.
       78  NETIPC-OPT-QUEUE               VALUE 6.
       78  NETIPC-OPT-OFFSET              VALUE 8.
       78  NETIPC-OPT-DESTINATION         VALUE 16.
       78  NETIPC-OPT-ADDRESS             VALUE 128.
       78  NETIPC-OPT-TRACE-FILE          VALUE 131.
       78  NETIPC-OPT-TRACE-RECORDS       VALUE 132.
       78  NETIPC-OPT-TRACE-BYTES         VALUE 133.
       78  NETIPC-OPT-NETWORK             VALUE 140.
       78  NETIPC-OPT-CALLER              VALUE 141.
       78  NETIPC-OPT-FACILITY-SET        VALUE 142.
       78  NETIPC-OPT-REASON              VALUE 143.
       78  NETIPC-OPT-FLAGS               VALUE 144.
       78  NETIPC-OPT-FACILITIES          VALUE 145.
      * The requests of IPCCONTROL
       78  NETIPC-NOWAIT-ON               VALUE 1.
       78  NETIPC-NOWAIT-OFF              VALUE 2.
       78  NETIPC-RECEIVE-TIMEOUT         VALUE 3.
       78  NETIPC-ACCEPT                  VALUE 9.
       78  NETIPC-RESET                   VALUE 10.
       78  NETIPC-INTERRUPT               VALUE 11.
       78  NETIPC-LAST-EVENT              VALUE 12.
       78  NETIPC-INACTIVITY              VALUE 13.
       78  NETIPC-NODE-NAME               VALUE 14.
       78  NETIPC-REJECT                  VALUE 15.
       78  NETIPC-NOWAIT-RECEIVES         VALUE 256.
       78  NETIPC-NOWAIT-SENDS            VALUE 257.
       78  NETIPC-CANCEL-RECEIVES         VALUE 258.
       78  NETIPC-TRACE-ON                VALUE 259.
       78  NETIPC-TRACE-OFF               VALUE 260.
       78  NETIPC-ACKNOWLEDGE-AT-ONCE     VALUE 261.
       78  NETIPC-SEND-TIMEOUT            VALUE 262.
       78  NETIPC-GET-ADDRESS             VALUE 514.
       78  NETIPC-LAST-EVENT-DATA         VALUE 1012.
      * The cstation of IOWAIT after a send
       78  NETIPC-SEND-DONE               VALUE 16384.
      * The flags, the option and the requests of RPM
       78  RPM-IGNORE-DSLINE              VALUE 2147483648.
       78  RPM-WAIT                       VALUE 1073741824.
       78  RPM-OLD-PROTOCOL               VALUE 536870912.
       78  RPM-NEW-PROTOCOL-ONLY          VALUE 268435456.
       78  RPM-SHARED                     VALUE 2.
       78  RPM-DEPENDENT                  VALUE 1.
       78  RPM-OPT-STRING                 VALUE 20000.
       78  RPM-SUSPEND                    VALUE 20001.
       78  RPM-RESUME                     VALUE 20002.

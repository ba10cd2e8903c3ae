      * Asks stock_server about a part. Parameters are COMP-5, in this
      * machine's byte order; the port is COMP, big-endian as on the
      * HP 3000.
      *
      *     cobc -x -static enquiry.cob $(pkg-config --libs netipc)
      *     ./enquiry NODE PORT "HEX BOLT M8"
       IDENTIFICATION DIVISION.
       PROGRAM-ID. ENQUIRY.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  NODE-NAME       PIC X(50).
       01  PORT-TEXT       PIC X(5).
       01  PORT-WORDS      PIC S9(9) COMP.
       01  FILLER REDEFINES PORT-WORDS.
           05  FILLER      PIC XX.
           05  PORT-BYTES  PIC XX.
       01  PART-NAME       PIC X(20).
       01  ANSWER          PIC X(60).
       01  MESSAGE-TEXT    PIC X(80).
       01  DESTDESC        PIC S9(9) COMP-5.
       01  VCDESC          PIC S9(9) COMP-5.
       01  DLEN            PIC S9(9) COMP-5.
       01  SO-FAR          PIC S9(9) COMP-5 VALUE 0.
       01  RESULT          PIC S9(9) COMP-5.
       01  REASON          USAGE POINTER.
       PROCEDURE DIVISION.
       ASK.
           ACCEPT NODE-NAME FROM ARGUMENT-VALUE
           ACCEPT PORT-TEXT FROM ARGUMENT-VALUE
           ACCEPT PART-NAME FROM ARGUMENT-VALUE
           IF PART-NAME = SPACES
               DISPLAY "usage: enquiry NODE PORT PART" UPON SYSERR
               STOP RUN RETURNING 2
           END-IF
           COMPUTE PORT-WORDS = FUNCTION NUMVAL(PORT-TEXT)

           CALL "IPCDEST" USING BY VALUE 3 BY REFERENCE NODE-NAME
               BY VALUE 50 4 BY REFERENCE PORT-BYTES BY VALUE 2
               BY REFERENCE OMITTED OMITTED DESTDESC RESULT
           PERFORM CHECK-RESULT
           CALL "IPCCONNECT" USING BY VALUE -1 DESTDESC
               BY REFERENCE OMITTED OMITTED VCDESC RESULT
           PERFORM CHECK-RESULT
           CALL "IPCRECV" USING BY VALUE VCDESC
               BY REFERENCE OMITTED OMITTED OMITTED OMITTED RESULT
           PERFORM CHECK-RESULT

           CALL "IPCSEND" USING BY VALUE VCDESC BY REFERENCE PART-NAME
               BY VALUE 20 BY REFERENCE OMITTED OMITTED RESULT
           PERFORM CHECK-RESULT
      * TCP may deliver the answer in pieces.
           PERFORM UNTIL SO-FAR = 60
               COMPUTE DLEN = 60 - SO-FAR
               CALL "IPCRECV" USING BY VALUE VCDESC
                   BY REFERENCE ANSWER(SO-FAR + 1:) DLEN
                   OMITTED OMITTED RESULT
               PERFORM CHECK-RESULT
               ADD DLEN TO SO-FAR
           END-PERFORM
           DISPLAY FUNCTION TRIM(PART-NAME) ": " FUNCTION TRIM(ANSWER)

           CALL "IPCSHUTDOWN" USING BY VALUE VCDESC
               BY REFERENCE OMITTED OMITTED RESULT
           STOP RUN.

       CHECK-RESULT.
           IF RESULT NOT = 0
               CALL "NETIPCREASON" RETURNING REASON
               IF FUNCTION CONTENT-LENGTH(REASON) > 0
                   DISPLAY FUNCTION CONTENT-OF(REASON) UPON SYSERR
               END-IF
               CALL "IPCERRMSG" USING BY VALUE RESULT
                   BY REFERENCE MESSAGE-TEXT DLEN OMITTED
               DISPLAY MESSAGE-TEXT(1:DLEN) UPON SYSERR
               STOP RUN RETURNING 1
           END-IF.

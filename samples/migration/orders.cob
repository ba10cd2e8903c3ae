      * The replacement for the order server of orders.pcap. It serves
      * one caller at a time, on the port that it is given.
      *
      *     cobc -x -static -fbinary-size=2-4-8 -fsign=EBCDIC -I . \
      *         orders.cob $(pkg-config --libs netipc)
      *     ./orders 31500
       IDENTIFICATION DIVISION.
       PROGRAM-ID. ORDERS.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
       COPY "orders.cpy".
       01  PORT-TEXT       PIC X(5).
       01  PORT-WORDS      PIC S9(9) COMP.
       01  FILLER REDEFINES PORT-WORDS.
           05  FILLER      PIC XX.
           05  PORT-BYTES  PIC XX.
       01  OPT             PIC X(32).
       01  TIME-NOW        PIC 9(8).
       01  CALLDESC        PIC S9(9) COMP-5.
       01  VCDESC          PIC S9(9) COMP-5.
       01  DLEN            PIC S9(9) COMP-5.
       01  SO-FAR          PIC S9(9) COMP-5.
       01  RESULT          PIC S9(9) COMP-5.
       PROCEDURE DIVISION.
       SERVE.
           ACCEPT PORT-TEXT FROM ARGUMENT-VALUE
           COMPUTE PORT-WORDS = FUNCTION NUMVAL(PORT-TEXT)
           CALL "INITOPT" USING OPT BY VALUE 1 BY REFERENCE OMITTED
           CALL "ADDOPT" USING OPT BY VALUE 0 128 2
               BY REFERENCE PORT-BYTES OMITTED
           CALL "IPCCREATE" USING BY VALUE 3 4
               BY REFERENCE OMITTED OPT CALLDESC RESULT
           IF RESULT = 0
               DISPLAY "ready"
           END-IF
           PERFORM TAKE-CALL UNTIL RESULT NOT = 0
           DISPLAY "SOCKERR " RESULT UPON SYSERR
           STOP RUN RETURNING 1.

       TAKE-CALL.
           CALL "IPCRECVCN" USING BY VALUE CALLDESC
               BY REFERENCE VCDESC OMITTED OMITTED RESULT
           PERFORM TAKE-ORDER UNTIL RESULT NOT = 0
      * A caller ends with an abort, 64, or a graceful release, 68.
           IF RESULT = 64 OR 68
               CALL "IPCSHUTDOWN" USING BY VALUE VCDESC
                   BY REFERENCE OMITTED OMITTED RESULT
           END-IF.

       TAKE-ORDER.
           MOVE 0 TO SO-FAR
           PERFORM UNTIL SO-FAR = LENGTH OF ORDER-REQUEST
               COMPUTE DLEN = LENGTH OF ORDER-REQUEST - SO-FAR
               CALL "IPCRECV" USING BY VALUE VCDESC
                   BY REFERENCE ORDER-REQUEST(SO-FAR + 1:) DLEN
                   OMITTED OMITTED RESULT
               IF RESULT NOT = 0
                   EXIT PARAGRAPH
               END-IF
               ADD DLEN TO SO-FAR
           END-PERFORM
           MOVE ORDER-NO OF ORDER-REQUEST TO ORDER-NO OF ORDER-REPLY
           MOVE "OK" TO REPLY-CODE
           COMPUTE TOTAL = QUANTITY(1) * PRICE(1)
                         + QUANTITY(2) * PRICE(2)
           IF IS-RETURN
               COMPUTE TOTAL = - TOTAL
           END-IF
           ACCEPT TIME-NOW FROM TIME
           COMPUTE BOOKED-AT = TIME-NOW / 100
           CALL "IPCSEND" USING BY VALUE VCDESC BY REFERENCE ORDER-REPLY
               BY VALUE LENGTH OF ORDER-REPLY
               BY REFERENCE OMITTED OMITTED RESULT.

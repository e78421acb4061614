/* `min-repaired` for Spin: three robots on a ring of N nodes, under ASYNC.

   No two robots may meet, and under weak fairness robot 0 visits node 0 again and again. The
   start is any but an evenly spaced one, so that covers each robot and each node.
*/

short at[3];
bit is_ready;

#define AHEAD(me, other, way) ((way * (at[other] - at[me]) + N) % N)
#define NEARER(a, b) ((a) < (b) -> (a) : (b))
#define FARTHER(a, b) ((a) < (b) -> (b) : (a))

/* Reads the gaps x, y and z in one direction, and sets `step` to what the rules say there. */
inline read_gaps(way, step) {
    x = NEARER(AHEAD(me, (me + 1) % 3, way), AHEAD(me, (me + 2) % 3, way)) - 1;
    z = N - 1 - FARTHER(AHEAD(me, (me + 1) % 3, way), AHEAD(me, (me + 2) % 3, way));
    y = N - 3 - x - z;
    if
    :: x == 0 && y == 2 -> step = -way
    :: x == 1 && z == 2 || x == 3 && y == 0 || y == 0 && 3 < x && x < z -> step = way
    :: x == z && x > 0 && y != x || 0 < x && x < z && z < y -> step = way
    :: x == 0 && y <= 1 -> step = -way
    :: else -> step = 0
    fi;
    x = 0; y = 0; z = 0
}

proctype robot(byte me) {
    short x, y, z, one, other;
    do
    :: atomic {
           d_step { read_gaps(1, one); read_gaps((-1), other) };
           if
           :: one != 0 || other == 0
           :: other != 0 -> one = other
           fi;
           other = 0
       };
       d_step {
           at[me] = (at[me] + one + N) % N;
           one = 0;
           assert(at[0] != at[1] && at[1] != at[2] && at[0] != at[2])
       }
    od
}

init {
    short first, gap, second_gap;
    atomic {
        select(first : 0 .. N - 1);
        select(gap : 1 .. N - 2);
        select(second_gap : 1 .. N - 1 - gap);
        at[0] = first;
        at[1] = (first + gap) % N;
        at[2] = (first + gap + second_gap) % N;
        if
        :: 3 * gap != N || 3 * second_gap != N -> run robot(0); run robot(1); run robot(2); is_ready = 1
        :: else
        fi;
        first = 0; gap = 0; second_gap = 0
    }
}

ltl patrols { [] (is_ready -> <> (at[0] == 0)) }

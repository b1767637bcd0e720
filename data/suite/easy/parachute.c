// A jumper falls freely, and slowly once the chute is open.
extern void abort(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int altitude = 4000;
    int speed = 50;
    _Bool is_open = 0;
    while (altitude > 0) {
        if (!is_open && altitude <= 800) {
            is_open = 1;
            speed = 5;
        }
        altitude -= speed;
    }
    __VERIFIER_assert(speed == 5);
    return 0;
}

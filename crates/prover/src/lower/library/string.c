/* The functions of <string.h> that walk over characters. They are inlined like the program's own.
   Calls here always mean the library, and those of `check_…` state what C requires. */

unsigned long strlen(const char *s) {
    long n = 0;
    while (s[n]) n++;
    return n;
}

unsigned long strnlen(const char *s, unsigned long most) {
    unsigned long n = 0;
    while (n < most && s[n]) n++;
    return n;
}

int strcmp(const char *a, const char *b) {
    check_string(a);
    check_string(b);
    long i = 0;
    while (a[i] && a[i] == b[i]) i++;
    return (unsigned char)a[i] - (unsigned char)b[i];
}

int strncmp(const char *a, const char *b, unsigned long n) {
    for (unsigned long i = 0; i < n; i++) {
        if (!a[i] || a[i] != b[i]) return (unsigned char)a[i] - (unsigned char)b[i];
    }
    return 0;
}

int memcmp(const char *a, const char *b, unsigned long n) {
    check_bytes(a, n);
    check_bytes(b, n);
    for (unsigned long i = 0; i < n; i++) {
        if (a[i] != b[i]) return (unsigned char)a[i] - (unsigned char)b[i];
    }
    return 0;
}

void *memchr(char *s, int c, unsigned long n) {
    for (unsigned long i = 0; i < n; i++) {
        if (s[i] == (char)c) return s + i;
    }
    return 0;
}

char *strchr(char *s, int c) {
    check_string(s);
    long i = 0;
    while (s[i] && s[i] != (char)c) i++;
    return s[i] == (char)c ? s + i : 0;
}

char *strrchr(char *s, int c) {
    for (long i = strlen(s); i >= 0; i--) {
        if (s[i] == (char)c) return s + i;
    }
    return 0;
}

char *strstr(char *s, const char *part) {
    check_string(s);
    unsigned long n = strlen(part);
    for (long i = 0;; i++) {
        if (strncmp(s + i, part, n) == 0) return s + i;
        if (!s[i]) return 0;
    }
}

unsigned long strspn(const char *s, char *set) {
    check_string(s);
    check_string(set);
    long i = 0;
    while (s[i] && strchr(set, s[i])) i++;
    return i;
}

unsigned long strcspn(const char *s, char *set) {
    check_string(s);
    long i = 0;
    while (!strchr(set, s[i])) i++;
    return i;
}

char *strpbrk(char *s, char *set) {
    s += strcspn(s, set);
    return *s ? s : 0;
}

char *strcpy(char *to, const char *from) {
    return memcpy(to, from, strlen(from) + 1);
}

char *strncpy(char *to, const char *from, unsigned long n) {
    unsigned long length = strnlen(from, n);
    check_apart(to, n, from, length + (length < n));
    memmove(to, from, length);
    memset(to + length, 0, n - length);
    return to;
}

char *strcat(char *to, const char *from) {
    return strncat(to, from, -1);
}

char *strncat(char *to, const char *from, unsigned long n) {
    unsigned long start = strlen(to), length = strnlen(from, n);
    check_apart(to, start + length + 1, from, length + (length < n));
    memmove(to + start, from, length);
    to[start + length] = 0;
    return to;
}

char *strdup(const char *s) {
    unsigned long bytes = strlen(s) + 1;
    return memcpy(malloc(bytes), s, bytes);
}

char __VERIFIER_nondet_char(void);

/* A line that fills the buffer leaves no room for the terminator. */
int main(void)
{
    char line[8], c;
    unsigned length = 0;
    while (length < sizeof line && (c = __VERIFIER_nondet_char()) != '\n')
        line[length++] = c;
    line[length] = '\0';
    return 0;
}

// A list on the stack, changed through a pointer to a pointer. The status is the result.
struct node { int value; struct node *next; };

static void drop(struct node **link, int value) {
  while (*link && (*link)->value != value) link = &(*link)->next;
  if (*link) *link = (*link)->next;
}

int main(void) {
  struct node c = {4, 0}, b = {2, &c}, a = {1, &b}, *head = &a, copy = b;
  int total = copy.next->value;
  drop(&head, 2);
  for (struct node *at = head; at; at = at->next) total = total * 3 + at->value;
  return total;
}

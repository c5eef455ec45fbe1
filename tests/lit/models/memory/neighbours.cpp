// A step from one node to the next gives nothing to its caller, but a copy does.
// RUN: %expect %s
bool busy();

struct Node {
  Node *search(Node *(Node::*step)() const) const;
  Node *after() const;
  Node *clone() const { return new Node; }
  void unlink();
  bool isWanted;
};

Node *Node::search(Node *(Node::*step)() const) const {
  Node *node = const_cast<Node *>(this);
  do
    node = (node->*step)();
  while (!node->isWanted);
  return node;
}

void removesNext(const Node *node) {
  Node *next = node->search(&Node::after);
  if (busy()) return;
  next->unlink();
  delete next;
}

void dropsCopy(const Node *node) {
  Node *copy = node->clone();
  if (busy()) return; // expect: leak
  delete copy;
}

def is_pair(view):
    return view.occupied.sum() == 2

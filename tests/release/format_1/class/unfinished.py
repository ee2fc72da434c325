def olg(w, R, beta):
    return w / 0

"""What follows from the events so far and from the passing of time, before anything is planned."""

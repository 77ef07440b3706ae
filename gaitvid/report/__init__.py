"""Result files, figures, PDF reports and the overlay video."""

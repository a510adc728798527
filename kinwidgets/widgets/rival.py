"""The controls that choose a second population by name."""

from collections.abc import Callable

from kinwidgets.widgets import controls
from kinwidgets.widgets.offers import Offer
from kinwidgets.widgets.picker import Key, Picker
from kinwidgets.widgets.recipes import Recipe
from kinwidgets.widgets.search import Search


class Rival:
    """A search box and a menu of years. ``choose`` gets the population, or None for none."""

    def __init__(
        self,
        picker: Picker,
        offer: Offer,
        choose: Callable[[Recipe | None], None],
        say: Callable[[str, bool], None],
    ) -> None:
        self._picker, self._choose = picker, choose
        self._key: Key | None = None
        self.search = Search("Compare with", picker, offer, self.find, say)
        self.year = controls.choice("In the year", [""])
        self.year.observe(lambda _: self._year_moved(), "value")
        self.show(None)

    def show(self, recipe: Recipe | None) -> None:
        """Put the controls at a population, without choosing it."""
        self.recipe, self._key = recipe, None
        names = {key: label for label, key in self._picker.place.options}
        self.search.show(names[recipe.source, recipe.place] if recipe else "")
        has_years = recipe is not None and recipe.year is not None
        self.year.layout.display = None if has_years else "none"
        if recipe and has_years:
            self.year.options = self._picker.years_of(recipe[:2])
            self.year.value = recipe.year
            self._key = recipe[:2]

    def find(self, key: Key | None) -> None:
        """Choose a place, in its year that is nearest to the one on show."""
        picker = self._picker
        self._choose(key and picker.recipe_for(key, picker.year_near(key, picker.year.value)))

    def _year_moved(self) -> None:
        if self._key:
            self._choose(self._picker.recipe_for(self._key, self.year.value))

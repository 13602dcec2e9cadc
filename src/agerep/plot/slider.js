{
  const slider = document.getElementById("slider");
  const [costs, answers] = JSON.parse(slider.dataset.values);
  slider.addEventListener("input", () => {
    document.getElementById("cost").textContent = costs[slider.value];
    document.getElementById("answer").textContent = answers[slider.value];
    slider.setAttribute("aria-valuetext", costs[slider.value]);
  });
}

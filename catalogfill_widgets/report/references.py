"""The papers that a report may cite. A test holds each to the manual's bibliography."""

#: By the citation as it stands in brackets.
REFERENCES = {
    "Buckland et al. 1997": (
        "Buckland, S. T., Burnham, K. P. and Augustin, N. H. (1997). Model selection: an integral "
        "part of inference. Biometrics 53, 603–618."
    ),
    "Hainzl 2016": (
        "Hainzl, S. (2016). Rate-dependent incompleteness of earthquake catalogs. Seismological "
        "Research Letters 87, 337–344. doi:10.1785/0220150211"
    ),
    "Hardebeck et al. 2019": (
        "Hardebeck, J. L., Llenos, A. L., Michael, A. J., Page, M. T. and van der Elst, N. "
        "(2019). Updated California aftershock parameters. Seismological Research Letters 90, "
        "262–270. doi:10.1785/0220180240"
    ),
    "Helmstetter et al. 2006": (
        "Helmstetter, A., Kagan, Y. Y. and Jackson, D. D. (2006). Comparison of short-term and "
        "time-independent earthquake forecast models for southern California. Bulletin of the "
        "Seismological Society of America 96, 90–106. doi:10.1785/0120050067"
    ),
    "Kamranzad et al. 2024": (
        "Kamranzad, F., Naylor, M., Lindgren, F., Bayliss, K. and Main, I. (2024). Enhancing the "
        "ETAS model: incorporating rate-dependent incompleteness, constructing a representative "
        "data set and reducing bias in inversions. Preprint of April 2024. Since published in "
        "Geophysical Journal International 242, ggaf156. doi:10.1093/gji/ggaf156"
    ),
    "Ogata 1988": (
        "Ogata, Y. (1988). Statistical models for earthquake occurrences and residual analysis "
        "for point processes. Journal of the American Statistical Association 83, 9–27. "
        "doi:10.1080/01621459.1988.10478560"
    ),
    "Ogata and Katsura 1993": (
        "Ogata, Y. and Katsura, K. (1993). Analysis of temporal and spatial heterogeneity of "
        "magnitude frequency distribution inferred from earthquake catalogues. Geophysical "
        "Journal International 113, 727–738. doi:10.1111/j.1365-246X.1993.tb04663.x"
    ),
    "Page et al. 2016": (
        "Page, M. T., van der Elst, N., Hardebeck, J., Felzer, K. and Michael, A. J. (2016). "
        "Three ingredients for improved global aftershock forecasts: tectonic region, "
        "time-dependent catalog incompleteness, and intersequence variability. Bulletin of the "
        "Seismological Society of America 106, 2290–2301. doi:10.1785/0120160073"
    ),
    "Reasenberg and Jones 1989": (
        "Reasenberg, P. A. and Jones, L. M. (1989). Earthquake hazard after a mainshock in "
        "California. Science 243, 1173–1176. doi:10.1126/science.243.4895.1173"
    ),
    "Stallone and Falcone 2021": (
        "Stallone, A. and Falcone, G. (2021). Missing earthquake data reconstruction in the "
        "space-time-magnitude domain. Earth and Space Science 8, e2020EA001481. "
        "doi:10.1029/2020EA001481"
    ),
    "van der Elst 2021": (
        "van der Elst, N. J. (2021). B-positive: a robust estimator of aftershock magnitude "
        "distribution in transiently incomplete catalogs. Journal of Geophysical Research: Solid "
        "Earth 126, e2020JB021027. doi:10.1029/2020JB021027"
    ),
    "van der Elst and Page 2023": (
        "van der Elst, N. J. and Page, M. T. (2023). a-positive: a robust estimator of the "
        "earthquake rate in incomplete or saturated catalogs. Journal of Geophysical Research: "
        "Solid Earth 128, e2023JB027089. doi:10.1029/2023JB027089"
    ),
    "Zhuang et al. 2019": (
        "Zhuang, J., Wang, T. and Kiyosugi, K. (2019). Detection and replenishment of missing "
        "data in marked point processes. Statistica Sinica, preprint of August 2019. "
        "doi:10.5705/ss.202017.0403"
    ),
}

"""The works that the methods text may cite."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reference:
    authors: str
    """As in BibTeX: ``Surname, I. and Surname, I. and others``."""
    year: int
    title: str
    journal: str
    volume: str = ""
    pages: str = ""
    doi: str = ""

    def short(self) -> str:
        """
        >>> REFERENCES["benjamini1995"].short(), REFERENCES["petruso2026"].short()
        ('Benjamini and Hochberg 1995', 'Petruso et al. 2026')
        """
        names = [author.partition(",")[0] for author in self.authors.split(" and ")]
        many = len(names) > 2 or "others" in names
        return f"{names[0] + ' et al.' if many else ' and '.join(names)} {self.year}"

    def text(self) -> str:
        authors = self.authors.replace(" and others", " et al.").replace(",", "")
        where = ", ".join(filter(None, (self.journal, self.volume, self.pages.replace("--", "–"))))
        link = f" doi:{self.doi}" if self.doi else ""
        return f"{authors.replace(' and ', ', ')} ({self.year}). {self.title}. {where}.{link}"

    def bibtex(self, key: str) -> str:
        fields = vars(self) | {"title": f"{{{self.title}}}"}  # the braces keep its capitals
        fields = {"author": fields.pop("authors"), **fields}
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@article{{{key},\n{lines}}}\n".replace("&", r"\&").replace("ö", r"{\"o}")


# fmt: off
REFERENCES = {
    "cole2019": Reference(
        "Cole, M. W. and Ito, T. and Schultz, D. and Mill, R. and Chen, R. and Cocuzza, C.", 2019,
        "Task activations produce spurious but systematic inflation of task functional "
        "connectivity estimates",
        "NeuroImage", "189", "1--18", "10.1016/j.neuroimage.2018.12.054"),
    "petruso2026": Reference(
        "Petruso, F. and Preti, M. G. and Van De Ville, D.", 2026,
        "Topological Signal Processing: An Application-Oriented Tutorial",
        "arXiv preprint arXiv:2605.22853",
    ),
    "mitra2014": Reference(
        "Mitra, A. and Snyder, A. Z. and Hacker, C. D. and Raichle, M. E.", 2014,
        "Lag structure in resting-state fMRI",
        "Journal of Neurophysiology", "111", "2374--2391", "10.1152/jn.00804.2013"),
    "raut2019": Reference(
        "Raut, R. V. and Mitra, A. and Snyder, A. Z. and Raichle, M. E.", 2019,
        "On time delay estimation and sampling error in resting-state fMRI",
        "NeuroImage", "194", "211--227", "10.1016/j.neuroimage.2019.03.020"),
    "andrews1991": Reference(
        "Andrews, D. W. K.", 1991,
        "Heteroskedasticity and autocorrelation consistent covariance matrix estimation",
        "Econometrica", "59", "817--858", "10.2307/2938229"),
    "barbarossa2020": Reference(
        "Barbarossa, S. and Sardellitti, S.", 2020,
        "Topological signal processing over simplicial complexes",
        "IEEE Transactions on Signal Processing", "68", "2992--3007", "10.1109/TSP.2020.2981920",
    ),
    "jiang2011": Reference(
        "Jiang, X. and Lim, L.-H. and Yao, Y. and Ye, Y.", 2011,
        "Statistical ranking and combinatorial Hodge theory",
        "Mathematical Programming", "127", "203--244", "10.1007/s10107-010-0419-x",
    ),
    "mitra2015": Reference(
        "Mitra, A. and Snyder, A. Z. and Blazey, T. and Raichle, M. E.", 2015,
        "Lag threads organize the brain's intrinsic activity",
        "Proceedings of the National Academy of Sciences", "112", "E2235--E2244",
        "10.1073/pnas.1503960112",
    ),
    "bolt2022": Reference(
        "Bolt, T. and Nomi, J. S. and Bzdok, D. and others", 2022,
        "A parsimonious description of global functional brain organization in three "
        "spatiotemporal patterns",
        "Nature Neuroscience", "25", "1093--1103", "10.1038/s41593-022-01118-1",
    ),
    "nichols2002": Reference(
        "Nichols, T. E. and Holmes, A. P.", 2002,
        "Nonparametric permutation tests for functional neuroimaging: a primer with examples",
        "Human Brain Mapping", "15", "1--25", "10.1002/hbm.1058",
    ),
    "benjamini1995": Reference(
        "Benjamini, Y. and Hochberg, Y.", 1995,
        "Controlling the false discovery rate: a practical and powerful approach to multiple "
        "testing",
        "Journal of the Royal Statistical Society: Series B", "57", "289--300",
        "10.1111/j.2517-6161.1995.tb02031.x",
    ),
    "smyth2004": Reference(
        "Smyth, G. K.", 2004,
        "Linear models and empirical Bayes methods for assessing differential expression in "
        "microarray experiments",
        "Statistical Applications in Genetics and Molecular Biology", "3", "3",
        "10.2202/1544-6115.1027",
    ),
    "winkler2014": Reference(
        "Winkler, A. M. and Ridgway, G. R. and Webster, M. A. and Smith, S. M. and Nichols, T. E.",
        2014, "Permutation inference for the general linear model",
        "NeuroImage", "92", "381--397", "10.1016/j.neuroimage.2014.01.060",
    ),
    "zalesky2010": Reference(
        "Zalesky, A. and Fornito, A. and Bullmore, E. T.", 2010,
        "Network-based statistic: identifying differences in brain networks",
        "NeuroImage", "53", "1197--1207", "10.1016/j.neuroimage.2010.06.041",
    ),
    "shrout1979": Reference(
        "Shrout, P. E. and Fleiss, J. L.", 1979,
        "Intraclass correlations: uses in assessing rater reliability",
        "Psychological Bulletin", "86", "420--428", "10.1037/0033-2909.86.2.420",
    ),
    "molder2021": Reference(
        "Mölder, F. and Jablonski, K. P. and Letcher, B. and others", 2021,
        "Sustainable data analysis with Snakemake",
        "F1000Research", "10", "33", "10.12688/f1000research.29032.2",
    ),
    "vanessen2013": Reference(
        "Van Essen, D. C. and Smith, S. M. and Barch, D. M. and others", 2013,
        "The WU-Minn Human Connectome Project: an overview",
        "NeuroImage", "80", "62--79", "10.1016/j.neuroimage.2013.05.041",
    ),
    "cakan2021": Reference(
        "Cakan, C. and Jajcay, N. and Obermayer, K.", 2021,
        "neurolib: a simulation framework for whole-brain neural mass modeling",
        "Cognitive Computation", doi="10.1007/s12559-021-09931-9",
    ),
    "saberi2025": Reference(
        "Saberi, A. and others", 2025, "cuBNM: GPU-accelerated brain network modeling",
        "bioRxiv", doi="10.1101/2025.11.13.688224",
    ),
    "rolls2015": Reference(
        "Rolls, E. T. and Joliot, M. and Tzourio-Mazoyer, N.", 2015,
        "Implementation of a new parcellation of the orbitofrontal cortex in the automated "
        "anatomical labeling atlas",
        "NeuroImage", "122", "1--5", "10.1016/j.neuroimage.2015.07.075",
    ),
    "schaefer2018": Reference(
        "Schaefer, A. and Kong, R. and Gordon, E. M. and others", 2018,
        "Local-global parcellation of the human cerebral cortex from intrinsic functional "
        "connectivity MRI",
        "Cerebral Cortex", "28", "3095--3114", "10.1093/cercor/bhx179",
    ),
    "yeo2011": Reference(
        "Yeo, B. T. T. and Krienen, F. M. and Sepulcre, J. and others", 2011,
        "The organization of the human cerebral cortex estimated by intrinsic functional "
        "connectivity",
        "Journal of Neurophysiology", "106", "1125--1165", "10.1152/jn.00338.2011",
    ),
}
# fmt: on

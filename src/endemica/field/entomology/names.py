"""The names by which the columns of catches and dissections are known, for each option."""

from endemica.field.cells import count_names, names, share_names

SYNONYMS = {
    "caught": count_names(
        "caught, mosquitoes caught, mosquitoes, mosquitos, anopheles, anopheles caught, catch,"
        "captured, collected, mosquitoes collected, females, bites, capturés, capturées, captures,"
        "moustiques, moustiques capturés, anophèles capturés, femelles, piqûres, anophèles"
    ),
    "person_nights": count_names(
        "person nights, person night, man nights, human nights, collector nights, hommes nuits,"
        "homme nuit, hommes nuit, homme nuits, personnes nuits, personne nuit, nuits homme,"
        "nuits personnes"
    ),
    "biting_rate": names("biting rate, human biting rate, hbr, ma, agressivité, densité agressive"),
    "parous": count_names("parous, pares, parity n, femelles pares"),
    "dissected": count_names(
        "dissected, disséqués, disséquées, ovaries dissected, parity total,"
        "femelles disséquées, dissections"
    ),
    "nulliparous": count_names("nulliparous, nullipares"),
    "parous_rate": share_names("parous rate, parity rate, parity, parturité, taux de parturité"),
    "survival": share_names(
        "survival, daily survival, daily survival rate, survie, taux de survie"
    ),
    "positive": count_names(
        "sporozoite positive, sporozoite positives, sporozoite pos, sporozoites, sporozoite,"
        "with sporozoites, csp positive, elisa positive, positifs sporozoïtes, positive, positives,"
        "positifs, infective, infected, infectés, infectées, glandes positives, positive glands,"
        "csp pos"
    ),
    "tested": count_names(
        "sporozoite tested, tested for sporozoites, tested sporozoites, csp tested, elisa tested,"
        "tested, testés, testées, examined, examinés, examinées, glands examined, glandes examinées"
    ),
    "sporozoite_rate": share_names("sporozoite rate, sporozoite index, indice sporozoïtique"),
    "human_meals": count_names(
        "human meals, human blood meals, human fed, fed on humans, human blood, human,"
        "repas humains, repas sur homme, humains"
    ),
    "meals": count_names("meals, blood meals, meals tested, blood fed, fed, repas, repas de sang"),
    "human_blood_index": share_names(
        "human blood index, hbi, human blood share, anthropophilie, taux d'anthropophilie,"
        "indice d'anthropophilie"
    ),
}
COLLECTORS = names("collectors, catchers, captureurs, volunteers, persons, people, personnes")
NIGHTS = names("nights, nuits")
CYCLE = names("cycle, cycle days, gonotrophic cycle, gonotrophic cycle days, cycle gonotrophique")
SPECIES = names("species, espèce, espèces, vector, vecteur, taxon")

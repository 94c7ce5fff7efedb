"""The words of rating scales, a line or two for each language.

Levels run from low to high with <, and a level's synonyms stand between |. Case, accents, spaces
and punctuation do not count.
"""

# Most scales are one phrase, such as "agree", with adverbs and a negation. The fourth level is the
# bare phrase.
ADVERBS = (
    "slightly|a little|a little bit|a bit|mildly|minimally < somewhat|partly|partially|tend to"
    "|rather|kind of|sort of|probably < moderately|mostly|fairly|quite|quite a bit|generally < "
    "< strongly|str|very|definitely|really|much|a lot|highly|certainly < very strongly|very much"
    "|completely|totally|extremely|entirely|fully|absolutely|exactly|perfectly|a great deal",
    # Spanish, Portuguese, French, Italian
    "un poco|ligeramente|levemente < algo|parcialmente|más bien|en parte < moderadamente < "
    "< muy|bastante|fuertemente < totalmente|completamente|extremadamente|absolutamente",
    "um pouco < em parte < razoavelmente < < muito|fortemente < plenamente|extremamente",
    "un peu|légèrement < plutôt|partiellement|en partie < assez|modérément < < très|fortement"
    "< tout à fait|totalement|complètement|entièrement|extrêmement|absolument",
    "un po|leggermente < parzialmente|in parte|piuttosto < abbastanza < < molto"
    "< del tutto|pienamente|assolutamente|estremamente|decisamente",
    # German, Dutch, Swedish, Danish and Norwegian
    "etwas|ein wenig < eher|teilweise < ziemlich|überwiegend|weitgehend < < sehr|stark|starke"
    "< voll|voll und ganz|völlig|vollkommen|vollständig|ganz|äußerst|absolut|komplett|genau",
    "een beetje|enigszins < eerder|gedeeltelijk|deels < tamelijk|redelijk < < zeer|sterk|erg"
    "< helemaal|volledig|geheel|volkomen",
    "litt|lidt < delvis|delvist|ganska|ganske < till stor del < < mycket|meget|svært|starkt < helt",
    # Polish, Russian, Turkish
    "trochę < raczej|częściowo < < < bardzo|zdecydowanie < całkowicie|zupełnie|w pełni",
    "немного < скорее|частично|отчасти < в основном < < очень|категорически"
    "< полностью|совершенно|абсолютно|совсем|крайне",
    "biraz|az < kısmen|pek < oldukça|orta düzeyde|orta derecede < < çok < kesinlikle|tamamen|hiç",
    # Czech, Finnish, Greek, Romanian, Ukrainian, Persian, Vietnamese, Thai
    "< spíše|částečně < < < rozhodně < zcela|naprosto",
    "hieman < jokseenkin|osittain < melko < < erittäin < täysin",
    "λίγο < μάλλον|εν μέρει < < < πολύ < απόλυτα|απολύτως|πλήρως",
    "< parțial < < < puternic < total",
    "< скоріше|частково < < < дуже < повністю|цілком",
    "< تا حدی < < < < کاملا",
    "hơi < một phần < khá < < rất < hoàn toàn",
    "< ค่อนข้าง < < < < อย่างยิ่ง",
    # Chinese, Japanese, Korean
    "有点|有點|稍微|略微 < 比较|比較|较|較|有些|部分 < 基本 < < 很|十分 < 非常"
    "|完全|极其|極其|极|極|强烈",
    "少し < やや|あまり|どちらかといえば|どちらかというと|まあ < だいたい < < かなり|よく"
    "< とても|非常に|全く|まったく|強く|大変",
    "약간|조금 < 다소|별로 < 대체로 < < 매우|아주 < 전혀|완전히|전적으로",
    # Arabic, Hindi, Indonesian
    "قليلا < إلى حد ما|نوعا ما < < < بشدة|جدا < تماما|إطلاقا|على الإطلاق",
    "थोड़ा < कुछ हद तक < < < बहुत|दृढ़ता से < पूरी तरह|पूरी तरह से|पूर्णतः|बिल्कुल",
    "sedikit < agak < cukup < < sangat < sama sekali|sepenuhnya",
)
# Adverbs that deny the phrase: wholly, and mildly.
DENIALS = (
    "not at all|nada|para nada|en absoluto|nem um pouco|pas du tout|per niente|per nulla"
    "|überhaupt nicht|gar nicht|ganz und gar nicht|inte alls|slet ikke|wcale nie|一点也不|根本不"
    "< not much|not so|not too|poco|pouco|peu|wenig|weniger|不太|不大|kurang"
)
NEGATIONS = (
    "not|do not|does not|don't|doesn't|un|dis|in|im|ir|non|no|não|pas|nicht|niet|on|inte|ikke|nie"
    "|не|不|غير|لا|अ|tidak|불|değil|ne|không|ไม่"
)
# A negative and its positive, whose phrases we know without a second one to compare.
OPPOSITES = (
    "disagree<agree|dissatisfied<satisfied|false<true|oppose<support|oppose<favor|oppose<favour"
    "|bad<good|poor<good|worse<better|difficult<easy|hard<easy|negative<positive|low<high"
    "|less<more|sad<happy|against<in favour|unlikely<likely|unimportant<important"
    "|unfavorably<favorably|unfavourably<favourably|unfavorable<favorable|unfavourable<favourable"
    "|inaccurate<accurate|unlike me<like me|uncharacteristic<characteristic"
    "|en desacuerdo<de acuerdo|desacuerdo<acuerdo|insatisfecho<satisfecho"
    "|falso<verdadero|malo<bueno"
    "|discordo<concordo|insatisfeito<satisfeito|en désaccord<d'accord|en désaccord<en accord"
    "|insatisfait<satisfait|faux<vrai|in disaccordo<d'accordo|disaccordo<d'accordo"
    "|in disaccordo<in accordo|insoddisfatto<soddisfatto|falso<vero|lehne ab<stimme zu"
    "|ablehnung<zustimmung|trifft nicht zu<trifft zu|unzufrieden<zufrieden|schlecht<gut"
    "|oneens<eens|ontevreden<tevreden|uenig<enig|oenig<enig|missnöjd<nöjd|tar avstånd<instämmer"
    "|nie zgadzam<zgadzam|не согласен<согласен|katılmıyorum<katılıyorum|memnun değilim<memnunum"
    "|反对<同意|反對<同意|不符合<符合|不满意<满意|思わない<思う|当てはまらない<当てはまる"
    "|あてはまらない<あてはまる|同意しない<同意する|反対<賛成|不満<満足"
    "|그렇지 않다<그렇다|아니다<그렇다"
    "|동의하지 않는다<동의한다|동의하지 않음<동의함|أعارض<أوافق|معارض<موافق|असहमत<सहमत"
    "|tidak setuju<setuju|eri mieltä<samaa mieltä|διαφωνώ<συμφωνώ|dezacord<acord|مخالفم<موافقم"
    "|does not apply<applies"
)
# Words that add nothing to a phrase.
FILLERS = "i|am|estoy|estou|je|suis|sono|ich|mee|się|я"
# How the middle of a scale with two poles begins.
MIDDLE = (
    r"neither|neutr|undecided|uncertain$|unsure$|not sure$|indif+eren|in between|mixed|ambivalent"
    r"|(ni|nem|ne|nao|ani) .* (ni|nem|ne|ani) |indecis|incert|weder|teils"
    r"|unentschieden|noch |varken"
    r"|hverken|niet .* niet |trudno powiedziec|неитральн|ни .* ни |затрудняюсь|kararsiz|一般|中立"
    r"|sans (opinion|avis)|nie mam zdania|normal$|so so$|mais ou menos|ne .* ne "
    r"|不确定|不確定|普通|既不|とちらとも|とちらても|보통|중립|محايد|तटसथ|netral|ragu"
    r"|agree n?or disagree|(do not|don t) agree n?or |nao estou decidid|fikrim yok"
    r"|不一定|[没沒]意[见見]|说不清|ei samaa eika|ουτε |nici .* nici |binh thuong|trung lap"
)

SCALES = (
    "never|not at all|none of the time|at no time < almost never|hardly ever"
    "|very rarely|very seldom"
    "< rarely|seldom|a little of the time|infrequently|not often < occasionally|once in a while"
    "|now and then < sometimes|some of the time < about half the time|about half of the time"
    "|half the time < fairly often|quite often < often|frequently|a good bit of the time|regularly"
    "< very often|very frequently|usually|most of the time|mostly < almost always|nearly always"
    "< always|all of the time|all the time|constantly",
    "not at all < several days < more than half the days|over half the days < nearly every day",
    "never < once|once or twice|only once < yearly|once a year"
    "< a few times a year|several times a year"
    "|a few times a year or less"
    "< less than monthly|less than once a month|once a month or less < monthly|once a month"
    "< a few times a month|several times a month|less than once a week < weekly|once a week"
    "< a few times a week|several times a week < most days|almost every day|almost daily"
    "< daily|daily or almost daily|every day|once a day < several times a day",
    "not at all|very slightly or not at all|none|none at all|no|not|nothing"
    "< very little|hardly any"
    "|hardly at all|very slightly < not very|not much|not really|not too|not so"
    "< a little|a little bit|slightly|a bit|mildly|just a little|only a little"
    "|little|a small amount"
    "< somewhat|some < moderately|moderately so|a moderate amount|fairly|a fair amount"
    "< quite a bit|quite a lot|considerably|quite|pretty much|mostly < a lot"
    "|very|much|severely < very much|very much so|a great deal"
    "< extremely|completely|an extreme amount",
    "not at all < to a very small extent < to a small extent|to a little extent < to some extent"
    "< to a moderate extent < to a large extent|to a great extent"
    "< to a very large extent|to a very great extent",
    "none|absent|not at all|no|not a|not present < very mild|minimal < mild|slight|minor|small"
    "< some < moderate|medium < severe|serious|major|marked|great|big|large|strong|a lot of"
    "< very severe|very serious|very strong|very great < extreme|unbearable",
    "not important|not at all important|unimportant < of little importance|slightly important"
    "< somewhat important < moderately important|of average importance|fairly important < important"
    "< very important < extremely important|essential|absolutely essential",
    "rarely or none of the time < some or a little of the time"
    "< occasionally|occasionally or a moderate amount of time"
    "|occasionally or a moderate amount of the time < most or all of the time",
    "does not describe me|does not describe me at all < describes me slightly well"
    "|describes me a little < describes me moderately well|describes me somewhat"
    "< describes me well < describes me very well < describes me extremely well",
    "far too little < too little < about right|just right < too much < far too much",
    "far below average|well below average < below average|somewhat below average < average"
    "< above average|somewhat above average < far above average|well above average",
    "very poor|very bad|terrible < poor|bad < below average < fair|average|acceptable|ok|okay"
    "< above average < good < very good < excellent",
    "very low < low < medium|moderate|average < high < very high",
    "much worse < worse < somewhat worse|slightly worse|a little worse < the same|about the same"
    "|no change < somewhat better|slightly better|a little better < better < much better",
    "never true < almost never true < rarely true|usually not true < not true"
    "< somewhat true|sometimes true|occasionally true"
    "< certainly true|very true|often true|usually true < very often true|almost always true"
    "< always true",
    "not at all true < hardly true|barely true < moderately true < exactly true",
    "definitely not|definitely no < probably not|probably no < possibly|maybe|might or might not"
    "< probably|probably yes < very probably < definitely|definitely yes",
    "sd < d < n|u < a < sa",
    "sts < ts < ks < n|r|rr < s < ss",  # the same in Indonesian
    "no difficulty < some difficulty < a lot of difficulty < cannot do at all|unable to do",
    "not at all < no more than usual < rather more than usual < much more than usual",
    "did not apply to me at all < applied to me to some degree or some of the time"
    "< applied to me to a considerable degree or a good part of time"
    "|applied to me to a considerable degree or a good part of the time"
    "< applied to me very much or most of the time",
    "yes limited a lot < yes limited a little < no not limited at all",
    "zdecydowanie nie < nie < raczej nie < trudno powiedzieć|ani tak ani nie < raczej tak < tak"
    "< zdecydowanie tak",
    "нет < скорее нет < затрудняюсь ответить < скорее да < да",
    "no|n|non|não|nein|nee|nej|nei|nie|нет|hayır|否|いいえ|아니오|아니요|لا|नहीं|tidak"
    "< maybe|sometimes|more or less < yes|y|sí|sim|oui|ja|tak|да|evet|是|はい|예|네|نعم|हाँ|ya",
    "incorrect|wrong < correct|right",
    # Spanish and Portuguese, French, Italian
    "nunca < casi nunca|quase nunca < rara vez|raramente|raras veces|pocas veces|poucas vezes"
    "< ocasionalmente|de vez en cuando < a veces|algunas veces|às vezes|algumas vezes|por vezes"
    "< a menudo|frecuentemente|con frecuencia|con bastante frecuencia|muchas veces"
    "|bastantes veces|frequentemente|muitas vezes"
    "< muy a menudo|muy frecuentemente|muito frequentemente"
    "< casi siempre|quase sempre < siempre|sempre",
    "nada < muy poco|muito pouco < poco|un poco|pouco|um pouco < algo < moderadamente|regular"
    "|mais ou menos < bastante < mucho|muito|muy < muchísimo|extremadamente"
    "|extremamente|totalmente",
    "pésimo|pésima|péssimo|péssima|muy malo|muy mala|muy mal|muito ruim|muito mau|muito má"
    "< malo|mala|mal|ruim|mau|má < regular|aceptable|razoável < bueno|buena|bien|bom|boa"
    "< muy bueno|muy buena|muy bien|muito bom|muito boa|ótimo|ótima < excelente",
    "ningún día|para nada|nunca < varios días < más de la mitad de los días < casi todos los días",
    "très mauvais|très mauvaise < mauvais|mauvaise < médiocre < moyen|moyenne|passable < bon|bonne"
    "< très bon|très bonne < excellent|excellente",
    "pessimo < scarso|insufficiente < sufficiente < discreto < buono < molto buono < ottimo",
    "jamais < presque jamais|très rarement < rarement < parfois|quelquefois|de temps en temps"
    "< assez souvent < souvent < très souvent < presque toujours < toujours|tout le temps",
    "pas du tout < très peu < un peu|peu < moyennement|modérément < assez < beaucoup"
    "< énormément|extrêmement|tout à fait",
    "mai < quasi mai < raramente < a volte|qualche volta|talvolta < spesso < molto spesso"
    "< quasi sempre < sempre",
    "per niente|per nulla < poco|un po < moderatamente < abbastanza < molto < moltissimo",
    # German, Dutch, Swedish
    "nie|niemals < fast nie|sehr selten < selten < manchmal|gelegentlich|ab und zu < oft|häufig"
    "< sehr oft|sehr häufig|meistens < fast immer < immer|ständig",
    "gar nicht|überhaupt nicht < nicht < kaum < wenig|ein wenig|etwas|eher nicht|ein bisschen"
    "< mittelmäßig|mäßig|teils teils|teilweise|mittel|einigermaßen < eher"
    "< ziemlich|überwiegend|erheblich < stark|sehr"
    "< sehr stark|außerordentlich|äußerst|völlig|voll|voll und ganz|genau|vollkommen",
    "sehr schlecht < schlecht < eher schlecht|weniger gut < mittelmäßig|mittel|zufriedenstellend"
    "< eher gut < gut < sehr gut < ausgezeichnet",
    "überhaupt nicht < an einzelnen tagen < an mehr als der hälfte der tage < beinahe jeden tag",
    "helemaal niet < nauwelijks < een beetje < enigszins < nogal|tamelijk < veel|erg < heel erg",
    "nooit < bijna nooit < zelden < soms|af en toe < regelmatig < vaak"
    "< heel vaak|zeer vaak|meestal"
    "< bijna altijd < altijd",
    "aldrig < nästan aldrig < sällan < ibland < ofta < mycket ofta < nästan alltid < alltid",
    # Polish, Russian, Turkish
    "nigdy < prawie nigdy|bardzo rzadko < rzadko < czasami|czasem < często < bardzo często"
    "< prawie zawsze < zawsze",
    "никогда < почти никогда|очень редко < редко < иногда < часто < очень часто < почти всегда"
    "< всегда|постоянно",
    "очень плохо < плохо < удовлетворительно|средне < хорошо < очень хорошо < отлично",
    "hiçbir zaman|hiç|asla < nadiren < bazen|ara sıra < sık sık|sıklıkla < çoğu zaman|genellikle"
    "< her zaman|daima",
    # Chinese, Japanese, Korean
    "从不|從不|从来不|从未|没有 < 很少|极少 < 偶尔|偶爾 < 有时|有時 < 经常|經常"
    "|常常 < 总是|總是|一直",
    "非常差|很差 < 差|较差 < 一般 < 好|较好 < 很好 < 非常好",
    "没有|完全没有 < 很轻|轻度 < 中等|中度 < 偏重|重度 < 严重",
    "全くない|まったくない < ほとんどない|めったにない < あまりない < たまにある|たまに"
    "< 時々ある|ときどきある|時々|ときどき < よくある|しばしば < いつもある|いつも|常に",
    "전혀 없다|전혀 < 거의 없다|드물게 < 가끔|가끔 있다|때때로 < 자주|자주 있다 < 항상|항상 있다",
    # Arabic, Hindi, Indonesian
    "أبدا < نادرا < أحيانا < غالبا < دائما",
    "कभी नहीं < शायद ही कभी < कभी-कभी < अक्सर < हमेशा",
    "tidak pernah < jarang < kadang-kadang < sering < sangat sering < selalu",
)

# What programs write in an empty cell.
BLANKS = frozenset(
    {"na", "n/a", "n.a", "nan", "null", "<na>", ".", "-", "?", "sysmis"}
    | {"#n/a", "#null!", "#nv", "#value!", "#div/0!"}
    | {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}  # Stata's and SAS's
)
# What respondents tick in place of an answer.
NON_ANSWERS = (
    "don't know|do not know|not applicable|does not apply|no answer|no response|not answered"
    "|missing|refused|refusal|skipped|prefer not to say|prefer not to answer|rather not say"
    "|decline to answer|can't choose|cannot choose|can't say|cannot say"
    "|no sé|no sabe|no contesta|ns/nc|no aplica|no procede|prefiero no responder"
    "|prefiero no contestar|não sei|não sabe|não se aplica|prefiro não responder"
    "|ne sais pas|ne sait pas|sans réponse|non concerné|ne se prononce pas|non applicable"
    "|non so|non sa|non risponde|non applicabile|preferisco non rispondere"
    "|weiß nicht|weiß ich nicht|keine angabe|keine antwort|kann ich nicht sagen|nicht beantwortet"
    "|kann ich nicht beurteilen|weet niet|weet ik niet|niet van toepassing|geen antwoord|vet ej"
    "|vet inte|vet ikke|ved ikke|nie wiem|nie dotyczy|не знаю|нет ответа|отказ от ответа"
    "|bilmiyorum|不知道|不适用|拒绝回答|わからない|分からない|無回答|모름|모르겠다|무응답|لا أعرف"
    "|en osaa sanoa|kan ikke svare|nevím|nem tudom|δεν ξέρω|nu știu|pas concerné|sin respuesta"
    "|पता नहीं|tidak tahu|não sei responder|não sei opinar|não respondeu|je ne sais pas"
    "|no lo sé|nicht beurteilbar|odmowa odpowiedzi|tidak berlaku|không biết|不清楚|該当しない"
)

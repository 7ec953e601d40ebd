"""The words that planners and their tools use in tables, in the main European languages."""

import re
import unicodedata
from typing import TypeVar

from floatline.model.dated import ConstraintType, TaskKind
from floatline.model.project import LinkType

Meaning = TypeVar("Meaning")

_NOT_A_LETTER = re.compile(r"[^\w#%]|_")


def fold(text: str) -> str:
    """The text without case, accents, spaces or punctuation, which is how words are compared."""
    return _NOT_A_LETTER.sub("", unicodedata.normalize("NFKD", text).casefold())


def by_word(meanings: dict[Meaning, str]) -> dict[str, Meaning]:
    """Turn ``{meaning: "word, word"}`` around. The words keep their order, which is that of preference."""
    return {fold(word): meaning for meaning, words in meanings.items() for word in words.split(",")}


def _estimate(*words: str) -> str:
    forms = ("{}", "{} duration", "{} time", "{} estimate", "{} time estimate", "duration {}", "time {}")
    return ",".join(form.format(word) for word in words for form in forms)


LINK_COLUMNS = {
    "link type": "link type, relationship type, relation type, rel type, dependency type, predecessor type,"
    "relationship, relation, pred type",
    "lag": "lag, lag time, lag/lead, lead/lag,"
    " min lag, minimum lag, lag hr cnt, posposición, retard, décalage, zeitabstand",
    "max lag": "max lag, maximum lag",
    "either": "either, any, either or",
}
TASK_COLUMNS = by_word(
    {
        "id": "id, task id, activity id, task code, activity code, code, job id, act id, key, identifier,"
        "task no, activity no, task number, activity number, task #, activity #, no, nr, number, num, #, n°,"
        "nº, ref, código, kennung, nummer, vorgangsnummer, identificador, numéro, codice, ид, №, 标识号,"
        "identyfikator, identification, tunnus, s no, sr no, sl no, serial no, cod, kode, kod, lp, nodo,"
        "编号, 序号, 번호, 作业代码, 作业编号, 任务编号, id работы, идентификатор, ид работы, activiteit-id,"
        "aktivitets-id, アクティビティ id, رمز النشاط, معرف النشاط, azonosító, aktivite kodu, 作業代碼",
        "name": "name, task name, aktivitätsname, activity name, job name, description, descriptions,"
        "task description, activity description, desc, title, label, nombre de tarea, nombre, descripción,"
        "vorgangsname, bezeichnung, beschreibung, nom de la tâche, nom, libellé, désignation, nome attività,"
        "nome, descrizione, nome da tarefa, descrição, taaknaam, naam, omschrijving, aktivitetsnamn,"
        "opgavenavn, aktivitetsnavn, nazwa zadania, nazwa, název úkolu, название задачи, название, 任务名称,"
        "наименование, 名称, 이름, 작업 이름, タスク名, 名前, görev adı, nama, 作业名称, 工作名称,"
        "activiteitnaam, naam activiteit, アクティビティ名, tehtävän nimi, اسم النشاط, اسم المهمة,"
        "tevékenység neve, aktivite adı, 作業名稱, 任務名稱",
        "activity": "activity, task, job, activities, tasks, act, codes, item, step, node, operation, tarea,"
        "actividad, vorgang, aufgabe, aktivität, tâche, activité, attività, tarefa, atividade, taak,"
        "activiteit, aktivitet, zadanie, задача, работа, czynność, kegiatan,"
        "aktivitas, faaliyet",
        "duration": "duration, durations, original duration, planned duration, normal duration, normal time,"
        "task duration, activity duration, estimated duration, scheduled duration, orig dur, dur, dauer,"
        "duración, durée, durata, duração, duur, varaktighet, varighed, varighet, kesto, czas trwania,"
        "doba trvání, длительность, продолжительность, 工期, activity time, estimated time, completion time,"
        "time, normal, estimate, length, days, working days, weeks, months, hours, expected duration,"
        "expected time, expected, te, at completion duration, work days, number of days, no of days, tiempo,"
        "tempo, temps, zeit, czas, esperado, 기간, 期間, süre, durasi, schedule duration, target drtn,"
        "total drtn, 原定工期, 计划工期, 持续时间, 当初所要期間, 所要期間, المدة, المدة الأصلية, días, tage,"
        "arbeitstage, jours, giorni, dagen, dagar, dni, дни, 天数, semanas, wochen, semaines, settimane,"
        "weken, meses, días hábiles, días laborables, dias úteis, jours ouvrés, időtartam, orijinal süre,"
        "原始工期, διάρκεια, trajanje, trvanie, тривалість, days required, time required",
        "most likely": _estimate("most likely", "likely", "most probable", "realistic", "probable")
        + ", ml, tm, más probable, mais provável, provável, plus probable, wahrscheinlich, realistisch",
        "optimistic": _estimate("optimistic", "best case", "best", "low")
        + ", opt, lo, optimista, optimiste, optimistisch, ottimistica, otimista",
        "pessimistic": _estimate("pessimistic", "worst case", "worst", "high", "maximum", "max", "longest")
        + ", pess, hi, tp, pesimista, pessimiste, pessimistisch, pessimistica, pessimista",
        "shortest": "min duration, minimum duration, shortest duration, min time, minimum time, min, minimum,"
        "shortest, shortest time",
        "range": "range, duration range",
        "predecessors": "predecessor details, pred details, vorgängerdetails, detalles de predecesores,"
        "detalles de predecesor, détails du prédécesseur, detalhes do predecessor, dettagli predecessori,"
        "détails des prédécesseurs, detalhes dos predecessores, predecessors, predecessor, predecessor ids,"
        "predecessor id, predecessor task ids, predecessor code, predecessor codes, predecessor tasks,"
        "predecessor activity, predecessor activities, immediate predecessors, immediate predecessor, preds,"
        "pred, depends on, dependencies, dependency, depends, deps, preceded by, preceding activity,"
        "preceding activities, precedence, prerequisites, prerequisite, after, predecesoras, predecesores,"
        "predecesora, predecesor, precedentes, vorgänger, prédécesseurs, prédécesseur, antécédents,"
        "predecessori, predecessoras, predecessores, voorafgaande taken, voorgangers, föregående aktiviteter,"
        "foregående opgaver, foregående aktiviteter, edeltäjät, poprzedniki, předchůdci, предшественники,"
        "前置任务, predecessora, precedente, precedencia, precedencias, dependencias, dependencia,"
        "depende de, dépendances, antériorités, antérieures, abhängigkeiten, dipendenze, poprzednik,"
        "poprzedzające, зависимости, 선행 작업, 先行タスク, 依存, öncüller, pendahulu, blocked by, follows,"
        "dependent on, dependent upon, pred list, waiting on, waits for, abhängig von, dépend de, dipende da,"
        "afhankelijk van, зависит от, 紧前作业, 紧前工作, 先行, предшествующие, الأنشطة السابقة,"
        "antecesores, antecesoras, antecessores, antecessoras, megelőzők, 前置任務, 緊前作業, попередники",
        "successors": "successor details, succ details, nachfolgerdetails, detalles de sucesores,"
        "detalles de sucesor, détails du successeur, detalhes do sucessor, dettagli successori,"
        "détails des successeurs, detalhes dos sucessores, successors, successor, successor ids,"
        "successor id, successor code, immediate successors, immediate successor, succ, followed by,"
        "followers, sucesoras, sucesores, nachfolger, successeurs, successori, sucessoras, opvolgende taken,"
        "opvolgers, następniki, efterföljande aktiviteter, efterfølgende opgaver, následníci, последователи,"
        "后续任务, succ list, sucessores, 后续作业, 紧后作业, 紧后工作",
        **LINK_COLUMNS,
        "link order": "link order",
        "from": "from, from node, from event, start node, start event, tail, tail event, von, desde, origen,"
        "origem",
        "to": "to, to node, to event, end node, end event, finish node,"
        "head, head event, nach, hasta, destino",
        "cost": "normal cost, cost, costs, total cost, fixed cost, kosten, costo, coste, coût, custo, koszt,"
        "kostnad, затраты, 비용",
        "crash duration": "crash duration, crash time, crashed duration, crashed time, crash, crash days,"
        "crash weeks, tiempo de quiebre, tiempo acelerado,"
        "duración acelerada, duração acelerada",
        "max reduction": "max reduction, maximum reduction, largest reduction, reduction, max time reduction,"
        "maximum time reduction, max crash, maximum crash, allowable reduction, possible reduction",
        "crash cost": "crash cost, crash costs, crashed cost, total crash cost, costo de quiebre,"
        "costo acelerado, custo acelerado",
        "extra cost": "extra cost, additional cost, extra crash cost",
        "cost per day": "crash rate, cost slope, slope, crash cost per unit, cost per unit time",
        "not before": "not before, start no earlier than, snet, release date, release, release time",
        "not after": "not after, finish no later than, fnlt, deadline",
        "constraint": "constraint, constraint type, primary constraint, cstr type, tipo de restricción,"
        "einschränkungsart, type de contrainte, restricción principal, primäre einschränkung,"
        "contrainte principale, tipo di vincolo, tipo de restrição, type beperking, тип ограничения",
        "constraint date": "constraint date, primary constraint date, cstr date, fecha de restricción,"
        "einschränkungstermin, date de contrainte, fecha de restricción principal,"
        "datum der primären einschränkung, date de contrainte principale, data vincolo,"
        "data da restrição, datum van beperking, дата ограничения",
        "actual start": "actual start, actual start date, act start, act start date, started, date started,"
        "started on, start actual, comienzo real, inicio real, fecha de inicio real, fecha real de inicio,"
        "aktueller anfang, tatsächlicher anfang, tatsächlicher start, tatsächlicher beginn, ist-anfang,"
        "ist-start, ist-beginn, début réel, date de début réelle, inizio effettivo, data inizio effettiva,"
        "data de início real, werkelijke begindatum, werkelijk begin, werkelijke start, verklig start,"
        "faktisk start, todellinen alku, rozpoczęcie rzeczywiste, rzeczywiste rozpoczęcie, skutečné zahájení,"
        "фактическое начало, фактический старт, 实际开始时间, 实际开始, 実績開始日, 실제 시작 날짜,"
        "fiili başlangıç",
        "actual finish": "actual finish, actual finish date, actual end, actual end date, act finish,"
        "act end date, date finished, finished on, completed on, date completed, finish actual,"
        "fin real, final real, finalización real, fecha de fin real, fecha real de fin, aktuelles ende,"
        "tatsächliches ende, ist-ende, fin réelle, date de fin réelle, fine effettiva, data fine effettiva,"
        "término real, conclusão real, fim real, data de término real, werkelijke einddatum, werkelijk einde,"
        "verkligt slut, faktisk slut, faktisk slutt, todellinen loppu, zakończenie rzeczywiste,"
        "rzeczywiste zakończenie, skutečné dokončení, фактическое окончание, фактический финиш,"
        "实际完成时间, 实际完成, 実績終了日, 실제 완료 날짜, fiili bitiş",
        "remaining": "remaining duration, remaining, rem dur, rem duration, remaining dur, remaining time,"
        "time remaining, days remaining, days left, duration remaining, remain drtn,"
        "duración restante, duración remanente, restante, verbleibende dauer, restdauer, durée restante,"
        "reste à faire, durata rimanente, durata residua, duração restante, duração remanescente,"
        "resterende duur, återstående varaktighet, resterende varighed, gjenstående varighet,"
        "jäljellä oleva kesto, pozostały czas trwania, zbývající doba trvání, оставшаяся длительность,"
        "剩余工期, 尚需工期, 残存期間, 남은 기간, kalan süre",
        "percent complete": "% complete, percent complete, duration % complete, activity % complete,"
        "% completed, complete %, % comp, pct complete, percentage complete, % done, done %, percent done,"
        "complete pct, % completion, completion %, completion, progress, progress %, % progress,"
        "% completado, porcentaje completado, % avance, % de avance, avance, % abgeschlossen, % fertig,"
        "fortschritt, fertigstellungsgrad, % achevé, % d'avancement, % avancement, avancement,"
        "% completamento, % completato, avanzamento, % concluída, % concluído, % voltooid, voortgang,"
        "% färdigt, % fuldført, % fullført, % valmiina, % wykonania, wykonano %, % ukończenia, dokončeno %,"
        "% завершения, % выполнения, 完成百分比, 達成率, 완료율, tamamlanma yüzdesi",
        "action": "action",
        "option": "option",
        "choice": "choice",
        "conditional": "conditional",
        "kind": "kind, task type, activity type, type, types",
        "milestone": "milestone, meilenstein, hito, jalon, marco, mijlpaal",
        "active": "active, aktiv, activo, actif, attiva, ativo, actief",
        "parent": "parent, parent id, parent task",
        "outline level": "outline level, nivel de esquema, gliederungsebene, niveau hiérarchique,"
        "livello struttura, nível da estrutura de tópicos, overzichtsniveau, dispositionsnivå,"
        "poziom konspektu, уровень структуры",
        "wbs": "outline number, wbs, wbs code, wbs id, wbs no, wbs number, wbs #, edt, psp code, psp, sdp,"
        "сдр, eap, 개요 번호",
        "resources": "resource names, resources, resource, uses, nombres de los recursos, ressourcennamen,"
        "noms ressources, nomi risorse, nomes dos recursos, resourcenamen, resource name, resource list,"
        "recursos, recurso, ressourcen, ressource, ressources, noms des ressources, risorse, resursnamn,"
        "ressourcenavne, ressursnavn, nazwy zasobów, zasoby, názvy zdrojů, названия ресурсов, ресурсы,"
        "资源名称, リソース名, 자원 이름, kaynak adları, 資源名稱, resurssien nimet, erőforrásnevek,"
        "resource ids",
    }
)
# What a header may hold beside the word that gives its meaning, as in "Duración estimada de la tarea".
PADDING = by_word(
    {
        True: "task, activity, act, job, tarea, actividad, actividades, tarefa, atividade, tâche, tâches,"
        "activité, attività, vorgang, kegiatan, czynności, работы, задачи, of, the, de, del, la, da, do, di,"
        "l, estimated, est, planned, normal, estimada, estimado, estimée, prevista, normale, immediate,"
        "inmediata, inmediatas, inmediato, inmediatos, imediata, imediatas, list, original, originale,"
        "origine, d, ursprüngliche, ursprünglich, geplante, planificada, planifiée, planejada, pianificata,"
        "initiale, oorspronkelijke, geplande, исходная, плановая, первоначальная, pierwotny, ursprunglig,"
        "planerad, schedule, vorgangs, aktivitäts, aktivität, della, dell, activiteit"
    }
)
TIME_WORDS = by_word(
    {
        True: "time, duration, tiempo, duración, tempo, duração, temps, durée, durata, dauer, dur, duur,"
        "estimate, span, plazo, prazo, délai"
    }
)
# Letters and words that are headers only in each other's company.
LETTER_COLUMNS = (
    {"a": "optimistic", "m": "most likely", "b": "pessimistic"},
    {"o": "optimistic", "m": "most likely", "p": "pessimistic"},
    {"to": "optimistic", "tm": "most likely", "tp": "pessimistic"},
    {"min": "optimistic", "mode": "most likely", "max": "pessimistic"},
    {"i": "from", "j": "to"},
)
# These are read only from a table that lacks durations, links or a start.
DATE_COLUMNS = by_word(
    {
        "start": "start, start date, planned start, planned start date, date start, starts, begin,"
        "begin date, start time, comienzo, fecha de inicio, fecha inicio, anfang, beginn, startdatum, début,"
        "date de début, inizio, data inizio, início, data de início, begindatum, начало,"
        "시작일, 開始, 开始时间, timeline start, date de départ, fecha de comienzo, rozpoczęcie, 开始,"
        "data inicial, fecha inicial, data di inizio, data d'inizio, anfangsdatum, anfangstermin,"
        "starttermin, startdato, data rozpoczęcia, początek, дата начала, старт, zahájení, alku, kezdés,"
        "başlangıç, 開始日, 开始日期, 시작",
        "finish": "finish, end, finish date, end date, planned finish, planned finish date, planned end,"
        "planned end date, date end, ends, end time, finish time, due, due date, fin, fecha de fin,"
        "fecha fin, ende, enddatum, date de fin, fine, data fine, término, data de término, einddatum,"
        "окончание, 종료일, 終了, 完成时间, timeline end, finalización, fecha de finalización, conclusão,"
        "fim, zakończenie, 完成, data final, data de fim, fecha final, data di fine, endtermin, einde, slut,"
        "slutt, slutdatum, slutdato, data zakończenia, koniec, дата окончания, финиш, dokončení, loppu,"
        "befejezés, bitiş, 終了日, 结束日期, 完成日期, 완료",
    }
)
# What a scheduler computes.
RESULT_COLUMNS = DATE_COLUMNS.keys() | by_word(
    {
        True: "early start, early finish, late start, late finish, es, ef, ls, lf, float, total float,"
        "free float, slack, total slack, free slack, critical"
    }
)
DURATIONS = {"duration", "most likely", "optimistic", "range"}

_NAME = "name, description, nombre, nom, nome, naam"
BLOCK_COLUMNS = {
    "resources": by_word(
        {
            "id": "resource, resource id, id, crew, recurso, ressource",
            "name": "resource name, nombre del recurso, ressourcenname, nom de la ressource, "
            f"nome do recurso, {_NAME}",
            "capacity": "capacity, max units, available, availability, kapazität, capacidad, capacité,"
            "capacidad máxima, unidades máximas, max einheiten, capacité max, unità max, max eenheden,"
            "макс единиц",
            "kind": "type, tipo, art, typ",
        }
    ),
    "changes": by_word(
        {"id": "stock, stock id, id", "at": "at, time, date, day, when", "amount": "amount, change, quantity"}
    ),
    "stocks": by_word(
        {
            "id": "stock, stock id, id",
            "name": f"stock name, {_NAME}",
            "initial": "initial, opening, opening level, initial level, opening stock, opening balance",
            "min": "min, minimum, floor",
            "max": "max, maximum, ceiling, capacity",
        }
    ),
    "choices": by_word({"id": "choice, id", "within": "within"}),
    "links": by_word(
        {
            **LINK_COLUMNS,
            "link type": f"type, {LINK_COLUMNS['link type']}",
            "from": "from, predecessor, predecessor id, pred, pred task id, source",
            "to": "to, successor, successor id, succ, target",
            "action": "action",
        }
    ),
    "assignments": by_word(
        {
            "task": "task id, activity id, id de tarea, id de actividad, vorgangs-id, n° de la tâche",
            "task name": "task name, activity name, task, activity, nombre de tarea, tarea, vorgangsname,"
            "vorgang, nom de la tâche, tâche, nome attività, nome da tarefa, tarefa, taaknaam,"
            "название задачи, 任务名称",
            "resource": "resource name, resource, resource id, nombre del recurso, nombre de recurso,"
            "recurso, ressourcenname, ressource, nom de la ressource, nom ressource, nome risorsa,"
            "nome do recurso, resourcenaam, название ресурса, 资源名称",
            "units": "units, assignment units, unidades, unidades de asignación, einheiten,"
            "zuordnungseinheiten, unités, unités d'affectation, unità, eenheden, единицы, 单位",
        }
    ),
    "project": by_word({"setting": "setting, key, property", "value": "value"}),
}
BLOCK_TITLES = by_word(
    {
        "resources": "resources, crews",
        "stocks": "stocks",
        "changes": "changes, stock changes",
        "choices": "choices",
        "links": "links, relationships, dependencies",
        "project": "project, settings",
    }
)

UNITS = by_word(
    {
        "second": "sec, secs, second, seconds, sekunden, segundos, secondes, secondi",
        "minute": "min, mins, minute, minutes, minuten, minuto, minutos, minuti, мин",
        "hour": "h, hr, hrs, hour, hours, std, stunde, stunden, hora, horas, heure, heures, ora, ore, u, uur,"
        "uren, tim, timmar, timer, godz, hod, ч, час, часа, часов, 小时, 小時, 時間, 시간, saat, jam, óra",
        "day": "d, dy, dys, day, days, wd, workday, workdays, working day, working days, business days, t,"
        "tag, tage, día, días, j, jr, jrs, jour, jours, g, gg, giorno, giorni, dag, dagen, dgn, dagar, dage,"
        "dager, dzień, dni, dn, den, dny, dnů, pv, päivä, päivää, д, дн, день, дня, дней, 天,"
        "工作日, 个工作日, 日, 日間, 일, gün, hari, nap, днів, يوم, أيام",
        "week": "w, wk, wks, week, weeks, wo, woche, wochen, s, sm, sem, sems, semana, semanas, semaine,"
        "semaines, sett, settimana, settimane, weken, v, vecka, veckor, uge, uger, uke, uker, tydz, tyg,"
        "нед, неделя, недели, недель, 周, 週, 週間, 주, hafta, minggu, hét",
        "month": "mo, mos, mon, mons, month, months, monat, monate, ms, mss, mes, meses, mois, mese, mesi,"
        "mnd, maand, maanden, mån, mies, мес, месяц, месяца, месяцев, 个月, か月, 개월, bulan",
        "year": "y, yr, yrs, year, years",
    }
)
# What marks a unit as elapsed time, before it or after it: "edays", "fTage", "jours écoulés".
ELAPSED_BEFORE = ("e", "elapsed", "calendar", "f", "fortlaufende")
ELAPSED_AFTER = ("e", "t", "d", "elapsed", "ecoule", "ecoules", "ecoulee", "ecoulees", "transcurridos")

LINK_TYPES: dict[str, LinkType] = by_word(
    {
        "FS": "FS, finish to start, finish start, PR_FS, FC, EA, FD, FI, TI, BE, AS, ZR, ОН",
        "SS": "SS, start to start, start start, PR_SS, CC, AA, DD, II, GB, RR, НН",
        "FF": "FF, finish to finish, finish finish, PR_FF, EE, TT, GE, ZZ, ОО",
        "SF": "SF, start to finish, start finish, PR_SF, CF, AE, DF, IF, IT, EB, SA, RZ, НО",
    }
)
KINDS: dict[str, TaskKind] = by_word(
    {
        "task": "task, task dependent, resource dependent, TT_Task, TT_Rsrc",
        "start_milestone": "start milestone, TT_Mile",
        "finish_milestone": "finish milestone, TT_FinMile",
        "level_of_effort": "level of effort, loe, TT_LOE",
        "wbs_summary": "wbs summary, TT_WBS",
    }
)
MILESTONES = by_word({True: "milestone, gate, event, dummy, start milestone, finish milestone"})
CONSTRAINTS: dict[str, ConstraintType | None] = by_word(
    {
        None: "as soon as possible, asap, lo antes posible, so früh wie möglich, dès que possible,"
        "il più presto possibile, o mais breve possível, zo snel mogelijk, как можно раньше",
        "as_late_as_possible": "as late as possible, alap, CS_ALAP, lo más tarde posible,"
        "so spät wie möglich, le plus tard possible, il più tardi possibile, o mais tarde possível,"
        "zo laat mogelijk, как можно позже",
        "start_on": "start on, CS_MSO, start am, anfang am, comenzar el, iniciar el, début le, iniciar em",
        "start_on_or_after": "start on or after, start no earlier than, snet, CS_MSOA,"
        "no comenzar antes del, anfang nicht früher als, début au plus tôt le, iniziare non prima del,"
        "não iniciar antes de, niet eerder beginnen dan, начало не ранее, start am oder nach,"
        "comenzar el o después, iniciar el o después del, début le ou après, iniciar em ou após",
        "start_on_or_before": "start on or before, start no later than, snlt, CS_MSOB,"
        "no comenzar después del, anfang nicht später als, début au plus tard le, iniziare non oltre il,"
        "não iniciar depois de, niet later beginnen dan, начало не позднее, start am oder vor,"
        "comenzar el o antes, iniciar el o antes del, début le ou avant, iniciar em ou antes",
        "finish_on": "finish on, CS_MEO, ende am, finalizar el, fin le, terminar em",
        "finish_on_or_after": "finish on or after, finish no earlier than, fnet, CS_MEOA,"
        "no finalizar antes del, ende nicht früher als, fin au plus tôt le, finire non prima del,"
        "não terminar antes de, niet eerder eindigen dan, окончание не ранее, ende am oder nach,"
        "finalizar el o después, finalizar el o después del, fin le ou après, terminar em ou após",
        "finish_on_or_before": "finish on or before, finish no later than, fnlt, CS_MEOB,"
        "no finalizar después del, ende nicht später als, fin au plus tard le, finire non oltre il,"
        "não terminar depois de, niet later eindigen dan, окончание не позднее, ende am oder vor,"
        "finalizar el o antes, finalizar el o antes del, fin le ou avant, terminar em ou antes",
        "mandatory_start": "mandatory start, must start on, mso, CS_MANDSTART, debe comenzar el,"
        "muss anfangen am, doit commencer le, deve iniziare il, deve iniciar em, moet beginnen op,"
        "фиксированное начало, inicio obligatorio, début obligatoire",
        "mandatory_finish": "mandatory finish, must finish on, mfo, CS_MANDFIN, debe finalizar el,"
        "muss enden am, doit finir le, deve finire il, deve terminar em, moet eindigen op,"
        "фиксированное окончание, finalización obligatoria, fin obligatoire",
        "manual_start": "manual start",
        "manual_finish": "manual finish",
        "target_finish": "target finish",
    }
)
ACTIONS: dict[str, str | None] = by_word(
    {"add": "add, insert, new", "remove": "remove, delete", None: "change, update, edit"}
)
FLAGS = by_word(
    {
        True: "yes, y, true, t, 1, x, ja, wahr, sí, verdadero, oui, vrai, sim, vero, waar, tak, да",
        False: "no, n, false, f, 0, nein, falsch, falso, non, faux, não, nee, onwaar, nej, nie, нет",
    }
)
MONTHS = by_word(
    {
        1: "jan, january, januar, ene, enero, janv, janvier, gen, gennaio, janeiro, januari",
        2: "feb, february, februar, febrero, fév, févr, février, febbraio, fevereiro, februari",
        3: "mar, march, mär, mrz, märz, marzo, mars, março, mrt, maart",
        4: "apr, april, abr, abril, avr, avril, aprile",
        5: "may, mai, mayo, mag, maggio, maio, mei, maj",
        6: "jun, june, juni, junio, juin, giu, giugno, junho",
        7: "jul, july, juli, julio, juil, juillet, lug, luglio, julho",
        8: "aug, august, ago, agosto, août, augustus",
        9: "sep, sept, september, septiembre, septembre, set, settembre, setembro",
        10: "oct, october, okt, oktober, octubre, octobre, ott, ottobre, out, outubro",
        11: "nov, november, noviembre, novembre, novembro",
        12: "dec, december, dez, dezember, dic, diciembre, décembre, dicembre, dezembro",
    }
)
# What a first task waits for, or a last one leads to, unless a task has that id.
NO_TASK = by_word(
    {"predecessors": "0, start, begin, inicio, début, anfang", "successors": "end, finish, fin, ende"}
)
BOUNDARIES = by_word(
    {
        True: "start, begin, beginning, end, finish, stop, project start, project end, project finish,"
        "start of project, end of project, start project, end project, start node, end node, source, sink,"
        "inicio, comienzo, fin, final, inicio del proyecto, fin del proyecto, anfang, beginn, ende,"
        "projektstart, projektbeginn, projektende, début, début du projet, fin du projet, inizio, fine, fim,"
        "término, einde, slut, początek, koniec, начало, старт, конец, окончание, финиш, 开始, 结束, 開始,"
        "終了, 시작, 종료, mulai, selesai, başlangıç, bitiş"
    }
)
_TOTALS = by_word(
    {
        True: "total, totals, subtotal, subtotals, sum, summe, zwischensumme, gesamt, insgesamt, totale,"
        "totales, totaux, totaal, subtotaal, totalt, suma, soma, somme, somma, summa, razem, łącznie, celkem,"
        "yhteensä, toplam, jumlah, итого, итог, всего, общая, 合计, 总计, 小计, 总工期, 合計, 합계, المجموع,"
        "総計, 總計, összesen, σύνολο, ialt, overall, spolu, ukupno, разом"
    }
)
_TOTALLED = by_word(
    {
        True: "grand, sub, sous, général, geral, project, proyecto, projekt, projet, projeto, progetto,"
        "проекта, du, cost, costs, effort, work, aufwand, zeit, tijd, czas, длительность, продолжительность"
    }
)

SUBITEMS = by_word({True: "subitems, unterelemente, subelementos, sous-éléments, subitens"})

_NOTHING = (
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    "−",
    "none",
    "n/a",
    "n.a.",
    "na",
    "nv",
    "nod",
    "null",
    "nan",
    "nil",
)
_NOTHING_ABROAD = ("keine", "ninguna", "ninguno", "aucun", "aucune", "nessuno", "nenhum", "geen", "[]", "\\n")
NOTHING = frozenset(
    form for word in _NOTHING + _NOTHING_ABROAD for form in (word, word.upper(), word.title(), f"'{word}")
) | {"NaN", "<NA>"}


def is_total(label: str) -> bool:
    """Whether a label says only that its row is a sum, as ``Total duration`` and ``Gesamtdauer`` do."""
    words = _label_words(label)
    others = [word for word in words if word not in _TOTALS]
    known = (_TOTALLED, TIME_WORDS, PADDING, UNITS)
    return others != words and all(len(word) > 1 and any(word in k for k in known) for word in others)


def mentions_total(label: str) -> bool:
    """Whether a label may stand for a sum: it has a word such as ``total``, or reads ``Project duration``."""
    words = _label_words(label)
    return (
        fold(label[:100]) in _TOTALS
        or any(word in _TOTALS for word in words)
        or (
            any(word in TIME_WORDS for word in words)
            and all(word in TIME_WORDS or word in _TOTALLED or word in PADDING for word in words)
        )
    )


def _label_words(label: str) -> list[str]:
    return [fold(word) for word in re.findall(r"gesamt|[^\W_]+", label[:100].casefold())]


def unit_of(word: str) -> tuple[str, bool] | None:
    """The unit of time that a word names, and whether it is elapsed time."""
    word = fold(word)
    if word in UNITS:
        return UNITS[word], False
    bare = [*map(word.removeprefix, ELAPSED_BEFORE), *map(word.removesuffix, ELAPSED_AFTER)]
    return next(((UNITS[rest], True) for rest in bare if rest in UNITS), None)

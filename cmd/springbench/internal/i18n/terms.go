package i18n

import (
	"regexp"
	"strings"
)

type term struct{ english, russian string }

// terms follow the standards' own wording where they have one.
var terms = map[Group]map[string]term{
	Names: {
		"working_force":   {"working force", "сила при рабочей деформации"},
		"preload_force":   {"preload force", "сила при предварительной деформации"},
		"free_height":     {"free height", "высота в свободном состоянии"},
		"solid_height":    {"solid height", "высота при максимальной деформации"},
		"initial_tension": {"initial tension", "сила предварительного натяжения"},
		"height":          {"height", "высота"},
		"force":           {"force", "сила"},
		"rate":            {"rate", "жёсткость"},
		"fatigue":         {"fatigue life", "циклическая выносливость"},
		"hysteresis":      {"hysteresis", "гистерезис"},
		"permanent_set":   {"permanent set", "остаточная деформация"},
		"force_loss":      {"loss of force", "потеря силы"},

		"appearance":          {"appearance", "внешний вид"},
		"hardness":            {"hardness", "твёрдость"},
		"coating":             {"coating", "покрытие"},
		"ambient_temperature": {"ambient temperature", "температура окружающей среды"},
		"dimensions":          {"dimensions", "размеры"},

		"outer_diameter":            {"outer diameter", "наружный диаметр"},
		"inner_diameter":            {"inner diameter", "внутренний диаметр"},
		"mean_diameter":             {"mean diameter", "средний диаметр"},
		"wire_diameter":             {"wire diameter", "диаметр проволоки"},
		"thickness":                 {"thickness", "толщина"},
		"advised_reduced_thickness": {"advised reduced thickness", "рекомендуемая уменьшенная толщина"},
		"flat_width":                {"width of the bearing flat", "ширина опорной плоскости"},
		"coaxiality":                {"coaxiality", "соосность"},
		"parallelism":               {"parallelism", "параллельность опорных плоскостей"},
		"gap_to_plate":              {"gap to the surface plate", "зазор между пружиной и плитой"},
		"hook_r":                    {"hook radius R", "радиус зацепа R"},
		"hook_r1":                   {"hook radius R1", "радиус зацепа R1"},
		"hook_b":                    {"hook size b", "размер зацепа b"},
		"pitch":                     {"pitch", "шаг"},

		"active_coils":          {"active coils", "число рабочих витков"},
		"total_coils":           {"total coils", "полное число витков"},
		"buckling_deflection":   {"deflection at buckling", "деформация при потере устойчивости"},
		"expected_set":          {"expected set", "ожидаемая остаточная деформация"},
		"flat_force":            {"force when flat", "сила при максимальной деформации"},
		"flat_stress_edge_1":    {"stress at edge I when flat", "напряжение в кромке I при максимальной деформации"},
		"flat_stress_edge_2":    {"stress at edge II when flat", "напряжение в кромке II при максимальной деформации"},
		"flat_stress_edge_3":    {"stress at edge III when flat", "напряжение в кромке III при максимальной деформации"},
		"working_stress_edge_1": {"working stress at edge I", "напряжение в кромке I при рабочей деформации"},
		"working_stress_edge_2": {"working stress at edge II", "напряжение в кромке II при рабочей деформации"},
		"working_stress_edge_3": {"working stress at edge III", "напряжение в кромке III при рабочей деформации"},
		"working_stress":        {"working stress", "напряжение при рабочей деформации"},
		"working_deflection":    {"working deflection", "рабочая деформация"},
		"working_stiffness":     {"working stiffness", "жёсткость при рабочей деформации"},
		"printed_rate":          {"printed rate", "жёсткость по каталогу"},
		"service_force":         {"force in service", "сила при рабочей температуре"},
		"service_stress":        {"stress in service", "напряжение при рабочей температуре"},
		"service_temperature":   {"service temperature", "рабочая температура"},
		"setting_deflection":    {"setting deflection", "деформация при заневоливании"},
		"shear_modulus":         {"shear modulus", "модуль сдвига"},
		"wire_length":           {"wire length", "длина развёрнутой пружины"},
		"wound_height":          {"height before setting", "высота до заневоливания"},
		"wound_pitch":           {"pitch before setting", "шаг до заневоливания"},
		"mass":                  {"mass", "масса"},
	},
	Steps: {
		"setting":     {"setting", "заневоливание"},
		"compression": {"short-term compression", "кратковременное обжатие"},
		"force":       {"force test", "контроль силы"},
		"fatigue":     {"fatigue test", "испытание на выносливость"},
		"hold":        {"hold under load", "выдержка под нагрузкой"},
		"proving":     {"proving", "отбивка"},
		"manual":      {"manual inspection", "ручной контроль"},
		"operation":   {"operation", "технологическая операция"},
		"height":      {"free height measurement", "измерение высоты"},
	},
	Verdicts: {
		"pass":         {"pass", "годна"},
		"fail":         {"fail", "брак"},
		"inconclusive": {"inconclusive", "не определено"},
		"aborted":      {"aborted", "прервано"},
	},
	Dispositions: {
		"accepted": {"accepted", "принята"},
		"sorted":   {"sorted", "разбракована"},
		"rejected": {"rejected", "забракована"},
		"pending":  {"pending", "не завершена"},
	},
	Rules: {
		"simple":  {"simple acceptance", "простая приёмка"},
		"guarded": {"guarded acceptance", "приёмка с защитной полосой"},
	},
	Units: {
		"N": {"N", "Н"}, "kN": {"kN", "кН"}, "kgf": {"kgf", "кгс"}, "gf": {"gf", "гс"}, "N/mm": {"N/mm", "Н/мм"}, "kgf/mm": {"kgf/mm", "кгс/мм"},
		"mm": {"mm", "мм"}, "µm": {"µm", "мкм"}, "MPa": {"MPa", "МПа"}, "g": {"g", "г"}, "kg": {"kg", "кг"},
		"s": {"s", "с"}, "min": {"min", "мин"}, "h": {"h", "ч"}, "Hz": {"Hz", "Гц"},
		"%": {"%", "%"}, "°C": {"°C", "°C"}, "HRC": {"HRC", "HRC"},
	},
	Calibrations: {
		"force":  {"force calibration", "калибровка силы"},
		"length": {"length calibration", "калибровка длины"},
		"frame":  {"frame calibration", "калибровка податливости рамы"},
		"verify": {"force verification", "проверка калибровки силы"},
	},
	Directions: {"compression": {"compression", "сжатие"}, "tension": {"tension", "растяжение"}},
	Kinds: {
		"disc":        {"disc spring", "пружина тарельчатая"},
		"compression": {"compression spring", "пружина сжатия"},
		"extension":   {"extension spring", "пружина растяжения"},
	},
	Places: {
		"rig":     {"on the rig", "на стенде"},
		"fixture": {"in a fixture", "в приспособлении"},
		"hammer":  {"under a drop hammer", "на копре"},
	},
	Laws: {"triangle": {"triangular", "треугольный"}, "sine": {"sinusoidal", "синусоидальный"}},
	Budget: {
		"calibration": {"calibration", "калибровка"},
		"noise":       {"noise", "шум"},
		"resolution":  {"resolution", "дискретность"},
		"drift":       {"drift", "дрейф"},
		"height":      {"height", "высота"},
	},
	Faults: {
		"overload":         {"overload", "перегрузка"},
		"adc_silent":       {"ADC silent", "АЦП не отвечает"},
		"adc_frozen":       {"ADC frozen", "АЦП завис"},
		"adc_clipped":      {"ADC out of range", "АЦП вне диапазона"},
		"cell_open":        {"load cell wire broken", "обрыв датчика силы"},
		"stall":            {"motor stalled", "срыв двигателя"},
		"encoder_lost":     {"encoder lost", "отказ датчика перемещения"},
		"serial_lost":      {"controller link lost", "нет связи с контроллером"},
		"controller_reset": {"controller restarted", "перезапуск контроллера"},
		"estop":            {"emergency stop", "аварийный останов"},
		"guard_open":       {"guard open", "ограждение открыто"},
		"limit_switch":     {"limit switch", "концевой выключатель"},
		"interlocks_lost":  {"safety inputs lost", "отказ входов блокировок"},
		"obstruction":      {"obstruction", "препятствие"},
		"no_spring":        {"no spring", "нет пружины"},
		"end_of_travel":    {"end of travel", "конец хода"},
		"zero_shift":       {"zero shift", "смещение нуля"},
		"calibration":      {"calibration failed", "ошибка калибровки"},
		"oven":             {"oven fault", "отказ печи"},
		"reversed":         {"direction reversed", "перепутано направление"},
		"halted":           {"stopped by the operator", "остановлено оператором"},
	},
}

// placedNames are what a plan calls a point that the user left unnamed. Each # takes the next number.
var placedNames = []struct {
	pattern          *regexp.Regexp
	english, russian string
}{
	{regexp.MustCompile(`^force_at_([\d.]+)_mm$`), "force at # mm", "сила при высоте # мм"},
	{regexp.MustCompile(`^height_at_([\d.]+)_n$`), "height at # N", "высота при силе # Н"},
	{regexp.MustCompile(`^rate_([\d.]+)_to_([\d.]+)_mm$`), "rate from # to # mm", "жёсткость от # до # мм"},
	{regexp.MustCompile(`^hysteresis_([\d.]+)_to_([\d.]+)_mm$`), "hysteresis from # to # mm", "гистерезис от # до # мм"},
	{regexp.MustCompile(`^initial_tension_([\d.]+)_to_([\d.]+)_mm$`), "initial tension from # and # mm", "сила предварительного натяжения по длинам # и # мм"},
}

var standardNames = strings.NewReplacer("GOST 3057", "ГОСТ 3057", "OST 1 ", "ОСТ 1 ")

// clauseWords lists a phrase before any shorter one that starts it.
var clauseWords = strings.NewReplacer(
	"assumed from OST 1 14001-81 table", "принято по ОСТ 1 14001-81, табл.",
	"tolerance given by the user", "допуск задан пользователем",
	"tightened by the user", "допуск ужесточён пользователем",
	"read from the line above", "по предыдущей строке",
	"implied by the catalogue's rates", "по жёсткостям из каталога",
	"before grinding", "до шлифования",
	"carbon steel", "углеродистая сталь",
	"stainless steel", "нержавеющая сталь",
	"size table", "таблица типоразмеров",
	"Fn at Ln", "Fn при Ln",
	"catalogue", "каталог",
	"drawing", "чертёж",
	"appendix", "приложение",
	"formulas", "формулы",
	"formula", "формула",
	"table", "табл.",
	"note", "примечание",
	"item", "п.",
)

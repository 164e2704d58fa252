package format1

// standardPhrases are the warnings, assumptions and instructions of package standards.
var standardPhrases = []phrase{
	{"{name} is printed as {n} N but the formula gives {n} N ({n} %); the printed value is the nominal",
		"{1}: в таблице {2} Н, а по формуле {3} Н ({4} %); за номинальное принято табличное значение"},
	{"{name} is printed as {n} N but the formula gives {n} N ({n} %); the formula value is the nominal",
		"{1}: в таблице {2} Н, а по формуле {3} Н ({4} %); за номинальное принято расчётное значение"},
	{`{part}, so a spring made to size fails; a plan may choose nominal = "formula"`,
		`{1}, поэтому пружина, изготовленная точно по размерам, будет забракована; ` +
			`в плане можно задать nominal = "formula"`},
	{"the nominal force is the formula's, by the user's choice, in place of the printed {n} N",
		"по выбору пользователя номинальная сила рассчитана по формуле вместо табличной {1} Н"},
	{"the force tolerance of ±{n} % is the user's, tighter than the standard's ±{n} %",
		"допуск силы ±{1} % задан пользователем, он жёстче стандартного ±{2} %"},
	{"without a guide the spring buckles at a height of about {n} mm; test it on a rod or in a sleeve",
		"без направляющей пружина теряет устойчивость на высоте около {1} мм; испытывайте её на оправке или в гильзе"},

	// GOST 3057-90.
	{"no table prints this force, so the nominal is from the formula of appendix 1",
		"этой силы нет в таблицах, поэтому номинальное значение рассчитано по формуле приложения 1"},
	{"table 6 has no tolerance for s3/t = {n}, so the free height is recorded but not judged",
		"в табл. 6 нет допуска для s3/t = {1}, поэтому высота в свободном состоянии записывается, но не оценивается"},
	{"s3/t = {n} is taken as the 0.3 at which the free-height tolerances of table 6 start",
		"s3/t = {1} принято равным 0,3, с которого начинаются допуски высоты в табл. 6"},
	{"plate the springs if that is not yet done, and bake them for {n} h at {n} to {n} °C",
		"нанести покрытие, если его ещё нет, и прогреть пружины в течение {1} ч при температуре от {2} до {3} °C"},
	{"the coating {text} is not recognised; leave it out of the designation if it holds no metal",
		"покрытие {1} не распознано; если оно неметаллическое, не указывайте его в обозначении"},
	{"the coating is taken to be a metal, which needs the 24 h setting of 2.4.7",
		"покрытие принято за металлическое, для которого по п. 2.4.7 требуется заневоливание в течение 24 ч"},
	{"row {text} is a legacy size of table {n}: not for new designs, and no endurance is promised",
		"пружина № {1} из табл. {2} не предназначена для новых разработок, её выносливость не гарантируется"},
	{"row {text} passes its peak force before it is flat; in series such discs deflect unevenly",
		"у пружины № {1} сила проходит максимум до полного сжатия; " +
			"при последовательной сборке такие пружины деформируются неравномерно"},
	{"the stack is taller than the advised 3 D1 = {n} mm, so its discs deflect unevenly (appendix 3, item 6)",
		"пакет выше рекомендуемых 3 D1 = {1} мм, " +
			"поэтому пружины в нём деформируются неравномерно (приложение 3, п. 6)"},
	{"the dry friction factor K, which table 12 gives for the flat stack, holds at every deflection",
		"коэффициент сухого трения K, данный в табл. 12 для максимальной деформации пакета, " +
			"принят для любой деформации"},
	{"each nested disc may use its whole thickness tolerance either way, since table 4 gives no position",
		"при параллельной сборке допуск толщины каждой пружины учтён целиком в обе стороны, так как табл. " +
			"4 не задаёт его расположения"},
	{"a mixed stack has no stops, and is checked where its weakest discs reach their working deflection",
		"пакет из разных пружин не имеет упоров и контролируется там, " +
			"где самые слабые пружины достигают рабочей деформации"},

	// The two OST.
	{"the travel limit lies {n} % of F2 beyond the test length; the standard gives none",
		"предел хода принят на {1} % от F2 дальше контрольной длины; стандарт его не устанавливает"},
	{"wire of 1 mm or less is cadmium-plated (6), but the designation gives oxide-phosphate",
		"проволоку диаметром до 1 мм кадмируют (п. 6), а в обозначении указано оксидно-фосфатное покрытие"},
	{"H0/D0 = {n} is over 3, so the spring may need a guide (appendix, item 8)",
		"H0/D0 = {1} больше 3, поэтому пружине может потребоваться направляющая (приложение, п. 8)"},
	{"the spring has {n} active coils; fewer than 3 are not advised (6)",
		"число рабочих витков {1}; менее 3 не рекомендуется (п. 6)"},
	{"the force tolerance of ±{n} % is the user's; the standard leaves it to OST 1 00845-77, which is not built in",
		"допуск силы ±{1} % задан пользователем; стандарт ссылается на ОСТ 1 00845-77, которого нет в программе"},
	{"the force tolerance of ±{n} % is assumed from OST 1 14001-81, table 2; " +
		"the standard leaves it to OST 1 00845-77, which is not built in",
		"допуск силы ±{1} % принят по ОСТ 1 14001-81, табл. 2; стандарт ссылается на ОСТ 1 00845-77, " +
			"которого нет в программе"},
	{"the setting height H0 - 1.15 F2 = {n} mm is not above solid, so the spring is set closed",
		"высота при заневоливании H0 - 1,15 F2 = {1} мм не больше высоты сжатой пружины, " +
			"поэтому её заневоливают до соприкосновения витков"},
	{"coat the springs, then temper them unloaded for {n} h at {n} to {n} °C",
		"нанести покрытие, затем провести отпуск без нагрузки в течение {1} ч при температуре от {2} до {3} °C"},
	{"the second setting is taken at 260 °C, as the first is and as table 6 has it; the scan of table 2 reads 250 °C",
		"температура второго заневоливания принята равной 260 °C, как у первого и как в табл. 6; в скане табл. " +
			"2 читается 250 °C"},

	// DIN 2098.
	{"the catalogue gives no force tolerance, so a verdict needs yours: give --tolerance PCT, " +
		"or tolerance_pct in a plan",
		"в каталоге нет допуска силы, поэтому для заключения нужен ваш: " +
			"укажите --tolerance PCT или tolerance_pct в плане"},
	{"the force tolerance of ±{n} % is the user's; the catalogue leaves it to SS 2384, which is not built in",
		"допуск силы ±{1} % задан пользователем; каталог ссылается на SS 2384, которого нет в программе"},
	{"the catalogue marks this spring as needing a rod or a sleeve against buckling",
		"по каталогу этой пружине нужна оправка или гильза от потери устойчивости"},
	{"the rate is printed as {n} N/mm but the formula gives {n} N/mm ({n} %); no limit rests on it",
		"жёсткость в каталоге {1} Н/мм, а по формуле {2} Н/мм ({3} %); пределы от неё не зависят"},
	{"Ln = {n} mm is at or next to the catalogue's rough solid length of {n} mm; ground ends make that {n} mm, " +
		"but coils may touch before Ln",
		"Ln = {1} мм близка к ориентировочной длине сжатой пружины по каталогу, {2} мм; " +
			"со шлифованными торцами она равна {3} мм, но витки могут сомкнуться раньше Ln"},

	// Cells that are not as scanned, their columns, and the evidence.
	{`row {text}: {part} is corrected as {n} where the scan has "{text}" ({part})`,
		"строка {1}: {2} — исправлено на {3}, в скане «{4}» ({5})"},
	{`row {text}: {part} is rebuilt as {n} where the scan has "{text}" ({part})`,
		"строка {1}: {2} — восстановлено как {3}, в скане «{4}» ({5})"},
	{"height_mm", "высота"},
	{"inner_mm", "внутренний диаметр"},
	{"stroke_mm", "максимальная деформация"},
	{"deflection_mm", "деформация витка"},
	{"pitch_mm", "шаг"},
	{"force_n", "сила"},
	{"control_n", "контрольная сила"},
	{"force_{n}_n", "сила при {1} % максимальной деформации"},
	{"t + s3 = {n}, the four forces fit s3 = {n}, and row {text} of the same size has {n}",
		"t + s3 = {1}, четыре силы согласуются с s3 = {2}, а в строке {3} того же размера стоит {4}"},
	{"t + s3 = {n}, and the four forces fit t and s3", "t + s3 = {1}, и четыре силы согласуются с t и s3"},
	{"t + s3 = {n}, and row {text} of the same size has {n}", "t + s3 = {1}, а в строке {2} того же размера стоит {3}"},
	{"twin row {text} has {n}; the four forces and the mass fit {n}",
		"в парной строке {1} стоит {2}; четыре силы и масса согласуются с {3}"},
	{"twin row {text} has {n}; the height, s3/t and the four forces fit {n}",
		"в парной строке {1} стоит {2}; высота, s3/t и четыре силы согласуются с {3}"},
	{"twin row {text} has {n}", "в парной строке {1} стоит {2}"},
	{"the height, s3/t and the four forces fit {n}", "высота, s3/t и четыре силы согласуются с {1}"},
	{"the cell repeats the force at {n} s3; formula ({n})",
		"в ячейке повторена сила при {1} s3; расчёт по формуле ({2})"},
	{"lost in the shift; formula ({n})", "значение потеряно при сдвиге строки; расчёт по формуле ({1})"},
	{"lost in the shift; twin row {text} has it", "значение потеряно при сдвиге строки; оно есть в парной строке {1}"},
	{"the digits stand one place too high: formula ({n}) gives {n}",
		"цифры сдвинуты на один разряд: формула ({1}) даёт {2}"},
	{"a zero too many: the force must lie between its neighbours {n} and {n}",
		"лишний нуль: сила должна лежать между соседними, {1} и {2}"},
	{"one digit; twin row {text} is {n} times this row at the other three points, and {n} / {n} = {n}",
		"одна цифра; в трёх других точках парная строка {1} отличается от этой в {2} раза, а {3} / {4} = {5}"},
	{"a digit is misread; computed by the formula of table {n}",
		"цифра распознана неверно; расчёт по формуле табл. {1}"},
	{"not legible; computed by the formula of table {n}", "неразборчиво; расчёт по формуле табл. {1}"},
	{"hardly legible; the neighbouring rows have t = d + {n} f2 + {n} to {n} mm",
		"плохо читается; в соседних строках t = d + {1} f2 + ({2}…{3}) мм"},
	{"only one scan has the cell, and it is not legible; the formula gives {n}",
		"ячейка есть только в одном скане и неразборчива; формула даёт {1}"},
	{"the scans have {n} and {n}; the formula gives {n}, and no other size of this wire prints more than it",
		"в сканах {1} и {2}; формула даёт {3}, " +
			"и ни у одного типоразмера из этой проволоки табличное значение не больше расчётного"},
}

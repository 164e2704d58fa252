package format1

// recordPhrases are the reasons, rulings, life texts and tasks of package acceptance.
// Counts stand after a colon or before an abbreviation, where Russian needs no plural form.
var recordPhrases = []phrase{
	{"next: {rest}", "далее: {1}"},
	{"remove {serials}", "изъять: {1}"},
	{"no spring conforms", "годных пружин нет"},

	{"{name} is {n} ± {n} {unit}, and that uncertainty is over {n} %",
		"{1}: {2} ± {3} {4}, неопределённость больше {5} %"},
	{"{name} is {n} ± {n} {unit}, too close to its limit to pass",
		"{1}: {2} ± {3} {4}, слишком близко к границе допуска"},
	{"{name} is {n} {unit}, over the limit of {n}", "{1}: {2} {3}, выше предела {4}"},
	{"{name} is {n} {unit}, under the limit of {n}", "{1}: {2} {3}, ниже предела {4}"},
	{"{name} does not conform", "{1}: не соответствует"},
	{"{name} was not measured", "{1}: не измерено"},

	{"broke after {time} of {step}", "разрушена через {1} {2 gen}"},
	{"broke after {n} cycles of {step}", "разрушена при {2 prep}, выдержано циклов: {1}"},
	{"broke in the {step} step", "разрушена при {1 prep}"},
	{"found broken after the {step}", "после {1 gen} найдена разрушенной"},
	{"reached the force limit of {n} N early, at {n} mm: too stiff, the wrong part, " +
		"or an obstruction between the platens",
		"предельная сила {1} Н достигнута раньше времени, на высоте {2} мм: пружина слишком жёсткая, " +
			"не та деталь или препятствие между плитами"},
	{"reached its greatest length before the test point: too weak, too long, or the wrong part",
		"наибольшая длина достигнута раньше контрольной точки: пружина слишком слабая, " +
			"слишком длинная или не та деталь"},
	{"turns solid at {n} mm, above its working height of {n} mm: the wrong part, or an obstruction between the platens",
		"пружина сжата до максимальной деформации на высоте {1} мм, выше рабочей высоты {2} мм: " +
			"не та деталь или препятствие между плитами"},
	{"gives {n} N at {n} mm, where {n} N is nominal: already broken, or the wrong part",
		"сила {1} Н на высоте {2} мм при номинальной {3} Н: пружина уже разрушена или не та деталь"},
	{"the spring does not fit the rig at its loading height: the wrong part",
		"пружина не входит в стенд на высоте загрузки: не та деталь"},
	{"the force collapses under load: the spring broke", "сила резко падает под нагрузкой: пружина разрушена"},
	{"stopped by the operator", "остановлено оператором"},
	{"not finished, because the batch has failed", "испытание не закончено, так как партия забракована"},
	{"the room's temperature is out of range: it is {n} °C, " +
		"and {standard} measures force at {n} to {n} °C (clause {clause}); bring the room there and resume",
		"температура в помещении {1} °C, а по {2} силу измеряют при температуре от {3} до {4} °C ({5}); " +
			"обеспечьте её и продолжите"},

	{"{n} of {n} broke in compression, which is more than {n} %: all are set",
		"при обжатии разрушено {1} из {2}, то есть более {3} %: заневоливанию подвергают все пружины"},
	{"{n} of {n} broke in {step}, which is more than {n} %: the rest get twice as much again",
		"при {3 prep} разрушено {1} из {2}, то есть более {4} %: " +
			"для остальных пружин этап повторяют, удвоив время или число циклов"},
	{"spring {text} broke in the {step} that this clause ordered: the batch fails",
		"пружина {1} разрушена на назначенном по этому пункту этапе «{2}»: партию бракуют"},
	{"a spring of the control sample broke in setting: all are set",
		"пружина контрольной выборки разрушена при заневоливании: заневоливанию подвергают все пружины"},
	{"a spring of the control sample is out of its limits: all are set",
		"пружина контрольной выборки вышла за пределы допуска: заневоливанию подвергают все пружины"},
	{"spring {text} of the {step} sample does not conform, and none may: the batch fails",
		"пружина {1} из выборки для {2 gen} не соответствует требованиям, а приёмочное число равно нулю: " +
			"партию бракуют"},

	{"proven: {n} springs reached {n} cycles and none failed earlier",
		"подтверждено: пружин, выдержавших {2 nom}, — {1}, более ранних отказов нет"},
	{"not met: 98 % reach about {n} cycles (at least {n}), and {n} are demanded",
		"не выполнено: 98 % пружин выдерживают около {1 gen} (не менее {2}), а требуется {3}"},
	{"proven: 98 % reach at least {n} cycles, and {n} are demanded",
		"подтверждено: 98 % пружин выдерживают не менее {1 gen}, а требуется {2}"},
	{"the sample is too small to prove {n} cycles: {n} failures give about {n} cycles (at least {n}); " +
		"a proof takes {n} or more, with a lower limit above the demand",
		"выборка слишком мала, чтобы подтвердить {1 nom}: по отказам (их {2}) получено " +
			"около {3 gen} (не менее {4}); " +
			"нужно не менее {5} отказов и нижняя граница выше требуемой"},
	{"the sample is too small to prove {n} cycles: {n} of {n} springs reached them, " +
		"and a proof takes {n} without a failure",
		"выборка слишком мала, чтобы подтвердить {1 nom}: эту наработку выдержали {2} из {3}, " +
			"а для подтверждения нужно {4} без отказов"},

	{"measure the free height of spring {text}", "измерить высоту пружины {1} в свободном состоянии"},
	{"{step} of spring {text}", "{1}, пружина {2}"},
	{"clamp {serials} flat in a fixture, for {time}", "сжать в приспособлении до максимальной деформации на {2}: {1}"},
	{"clamp {serials} flat in a fixture, for {time} at {n} to {n} °C",
		"сжать в приспособлении до максимальной деформации на {2} при температуре от {3} до {4} °C: {1}"},
	{"clamp {serials} at {n} mm in a fixture, for {time}", "зажать в приспособлении на высоте {2} мм на {3}: {1}"},
	{"clamp {serials} at {n} mm in a fixture, for {time} at {n} to {n} °C",
		"зажать в приспособлении на высоте {2} мм на {3} при температуре от {4} до {5} °C: {1}"},
	{"release fixture {n} ({serials}) after its {time}", "разгрузить приспособление {1} ({2}) после выдержки {3}"},
	{"enter {names} for {serials}", "ввести результаты ({1}) для пружин: {2}"},
	{"give {serials} {n} blows under the drop hammer", "провести копровую отбивку (число ударов: {2}): {1}"},
}

// loosePhrases wrap others, so they are tried last.
var loosePhrases = []phrase{
	{"{part} (clause {clause})", "{1} ({2})"},
	{"{serials}: coat the springs, then temper them unloaded for {n} h at {n} to {n} °C",
		"{1}: нанести покрытие, затем провести отпуск без нагрузки в течение {2} ч при температуре от {3} до {4} °C"},
	{"{serials}: plate the springs if that is not yet done, and bake them for {n} h at {n} to {n} °C",
		"{1}: нанести покрытие, если его ещё нет, и прогреть пружины в течение {2} ч при температуре от {3} до {4} °C"},
}

// importPhrases say how another tester's file was read.
var importPhrases = []phrase{
	{"The other tester's uncertainty is unknown, so the limits are applied as they stand.",
		"Неопределённость сторонней машины неизвестна, поэтому пределы применены без защитной полосы."},
	{"The frame's deflection at {n} N/mm is taken off the travel.",
		"Из перемещения вычтена деформация рамы жёсткостью {1} Н/мм."},
	{"The lengths are taken as free of the frame's deflection; if they are not, give --frame-stiffness.",
		"Принято, что длины не содержат деформации рамы; если это не так, укажите --frame-stiffness."},
	{"The file holds {n} loadings; number {n}, the last full one, is judged.",
		"Нагружений в файле: {1}; оценено последнее полное, № {2}."},
	{"The force collapses near a height of {n} mm, so the spring counts as broken.",
		"Сила резко падает на высоте около {1} мм, поэтому пружина считается разрушенной."},
	{"First contact is at a travel of {n} (given), where the height is the given {n} mm.",
		"Касание задано при перемещении {1}; высота в этой точке равна заданной, {2} мм."},
	{"First contact is at a travel of {n} (extrapolated to zero force), where the height is the given {n} mm.",
		"Касание найдено экстраполяцией к нулевой силе при перемещении {1}; " +
			"высота в этой точке равна заданной, {2} мм."},
	{"The free height is {n} mm, where the judged loading extrapolates to zero force.",
		"Высота в свободном состоянии, {1} мм, найдена экстраполяцией нагружения к нулевой силе."},
	{"--free-height is not used, since the file shows it.",
		"Значение --free-height не использовано, так как высота видна из файла."},
	{"The judged loading does not show the free height; it is the given {n} mm.",
		"Высота в свободном состоянии из нагружения не видна; принята заданная, {1} мм."},
	{"The curve does not show the free height; give it with --free-height.",
		"Высота в свободном состоянии из кривой не видна; задайте её через --free-height."},
	{"Column {text} is the force, in {unit}; column {text} is the travel, in {unit}.",
		"Столбец {1} — сила, {2}; столбец {3} — перемещение, {4}."},
	{"Column {text} is the force, in {unit}; column {text} is the height, in {unit}.",
		"Столбец {1} — сила, {2}; столбец {3} — высота, {4}."},
	{"The force's zero is the given reading of {n}.", "За нуль силы принято заданное показание {1}."},
	{"The force's zero is taken as it stands, since the file has no approach without load.",
		"Нуль силы принят как есть, так как в файле нет подвода без нагрузки."},
	{"An offset of {n} N, read before contact, is taken off the force.",
		"Из силы вычтено смещение {1} Н, измеренное до касания."},
	{"Rows left out as lone spikes: {n}.", "Исключено строк с одиночными выбросами: {1}."},
	{"The force is negative under load; its sign is turned.", "Под нагрузкой сила отрицательна; её знак изменён."},
	{"The travel falls under load; its sign is turned.", "Под нагрузкой перемещение убывает; его знак изменён."},
	{"The text is read as {text}.", "Текст прочитан в кодировке {1}."},
	{"Line {n} is taken for the headings, and the data start below it.",
		"Строка {1} принята за заголовки, данные начинаются под ней."},
	{"The totals or remarks from line {n} on are skipped.", "Итоги и примечания, начиная со строки {1}, пропущены."},
	{"Sheet {text} is read, as the only visible one with data.",
		"Прочитан лист {1}, единственный видимый лист с данными."},
}

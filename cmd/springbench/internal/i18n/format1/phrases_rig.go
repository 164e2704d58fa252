package format1

// rigPhrases are the refusals and faults that can abort a run. A driver's own error stays as it is.
var rigPhrases = []phrase{
	{"this rig cannot do that: {rest}", "стенд не может это выполнить: {1}"},
	{"uncertainty: {name} of {n} N would be known to ±{n} %, and ±{n} % is allowed; " +
		"the largest term is {budget}: {part}",
		"неопределённость: {1} ({2} Н) будет измерена с неопределённостью ±{3} %, а допускается ±{4} %; " +
			"наибольшая составляющая — {5}: {6}"},
	{"fit a smaller load cell, or calibrate this one at lower forces with a better reference",
		"установите датчик силы с меньшим пределом или откалибруйте этот на меньших силах по более точному эталону"},
	{"fit a finer encoder, or calibrate length and frame more closely",
		"установите более точный датчик перемещения или точнее откалибруйте длину и раму"},
	{"fit a smaller load cell or a quieter ADC", "установите датчик силы с меньшим пределом или АЦП с меньшим шумом"},
	{"fit a smaller load cell", "установите датчик силы с меньшим пределом"},
	{"fit a smaller load cell, or raise the ADC's gain",
		"установите датчик силы с меньшим пределом или увеличьте усиление АЦП"},
	{"force range: a spring at its upper limit needs {n} N, and the {n} N load cell can be used up to {n} N; " +
		"fit a larger cell",
		"диапазон силы: пружине на верхней границе допуска нужно {1} Н, а датчик на {2} Н можно нагружать до {3} Н; " +
			"установите датчик с большим пределом"},
	{"force range: the spring needs {n} N, and the cell is calibrated only up to {n} N; calibrate it higher",
		"диапазон силы: пружине нужно {1} Н, а датчик откалиброван только до {2} Н; откалибруйте его до большей силы"},
	{"opening: the spring needs {n} mm and the rig has {n} mm; use a taller frame",
		"рабочее пространство: пружине нужно {1} мм, а у стенда {2} мм; нужна более высокая рама"},
	{"travel: the spring needs {n} mm and the axis has {n} mm; use a longer screw",
		"ход: пружине нужно {1} мм, а у привода {2} мм; нужен более длинный винт"},
	{"direction: the spring needs a rig calibrated in {direction}; calibrate force and frame that way",
		"направление: стенд должен быть откалиброван на {1 acc}; откалибруйте силу и раму в этом направлении"},
	{"step size: one motor step adds {n} N once the spring is flat, too much for its {n} N; " +
		"use finer microsteps or a smaller load cell",
		"шаг привода: на полностью сжатой пружине один шаг добавляет {1} Н, это слишком много для её {2} Н; " +
			"уменьшите микрошаг или возьмите датчик с меньшим пределом"},
	{`oven: the {step} at {n} °C needs one, and the rig has none; ` +
		`set the springs in a fixture (where = "fixture") and enter the temperature`,
		`печь: {1} при {2} °C требует печи, а у стенда её нет; ` +
			`используйте приспособление (where = "fixture") и введите температуру`},
	{"a hot hold needs an oven, and this rig has none", "для горячей выдержки нужна печь, а у стенда её нет"},

	{"the load cell is not calibrated; run `{text}`", "датчик силы не откалиброван; выполните `{1}`"},
	{"the {calibration} calibration", "{1}"},
	{"the {calibration} calibration of cell {text} in {direction}", "{1} (датчик {2}, {3})"},
	{"{part} is missing: run `{text}`", "{1} отсутствует: выполните `{2}`"},
	{"{part} expired on {text}: run `{text}`", "{1} просрочена с {2}: выполните `{3}`"},
	{"{part} was made on {text}, which by this computer's clock is yet to come: set the date",
		"{1} выполнена {2}, а по часам компьютера этот день ещё не наступил: установите дату"},
	{"{part} was made with other settings ({text}): run `{text}`",
		"{1} выполнена при других настройках ({2}): выполните `{3}`"},
	{"the frame was calibrated before the force or the length, on which it rests: run `{text}` again",
		"рама откалибрована раньше силы или длины, на которых основана её калибровка: повторите `{1}`"},
	{"cell {text} failed its last verification: run `{text}` again",
		"датчик {1} не прошёл последнюю проверку: повторите `{2}`"},
	{"the rig is under load, perhaps since a fault or a power cut: release it first (`{text}`)",
		"стенд под нагрузкой, возможно после отказа или отключения питания: сначала разгрузите его (`{1}`)"},
	{"the bench does not know where its platens are: calibrate the frame, or find the datum",
		"положение плит неизвестно: откалибруйте раму или найдите начало отсчёта"},

	{"a limit switch is pressed or its wire is broken: check the crosshead's position",
		"нажат концевой выключатель или оборван его провод: проверьте положение траверсы"},
	{"the motion controller restarted and lost its position ({text}): check its power supply",
		"контроллер привода перезапустился и потерял положение ({1}): проверьте его питание"},
	{"the link to the motion controller is lost ({text}): check its cable and power",
		"потеряна связь с контроллером привода ({1}): проверьте его кабель и питание"},
	{"the force reading jumped to the end of the ADC's range: a load cell wire is probably broken; check the cable",
		"показание силы скачком ушло на край диапазона АЦП: вероятно, оборван провод датчика силы; проверьте кабель"},
	{"the load cell's ADC gives no samples ({text}): check its power and wiring",
		"АЦП датчика силы не выдаёт отсчётов ({1}): проверьте его питание и подключение"},
	{"the ADC ran out of range at {n} N: lower its gain", "АЦП вышел за диапазон при {1} Н: уменьшите усиление"},
	{"the ADC gave the same result {n} times: it has hung; check its power and data line",
		"АЦП повторяет один и тот же отсчёт (повторов: {1}): он завис; проверьте питание и линию данных"},
	{"the force is {n} N, over the load cell's {n} N: release the load, then verify the cell's calibration",
		"сила {1} Н выше предела датчика {2} Н: снимите нагрузку и проверьте калибровку датчика"},
	{"the safety inputs cannot be read ({text}): check their wiring",
		"не удаётся прочитать входы блокировок ({1}): проверьте их подключение"},
	{"the emergency stop is pressed or its wire is broken: make the rig safe, then release it",
		"нажата кнопка аварийного останова или оборван её провод: " +
			"приведите стенд в безопасное состояние и отожмите кнопку"},
	{"the guard is open or its wire is broken: close it",
		"ограждение открыто или оборван его провод: закройте ограждение"},
	{"the operator stopped the rig: a spring may still be under load",
		"оператор остановил стенд: пружина может оставаться под нагрузкой"},
	{"the force changes but the encoder stands still: check the encoder's cable and read head",
		"сила меняется, а показание датчика перемещения нет: проверьте его кабель и считывающую головку"},
	{"the encoder is {n} mm from where the steps should have taken it, at {n} N: the motor has stalled, " +
		"or the encoder is loose or reversed; check both",
		"датчик перемещения расходится с шагами на {1} мм при {2} Н: срыв двигателя, " +
			"либо датчик не закреплён или включён наоборот; проверьте то и другое"},
	{"the encoder cannot be read ({text}): check its counter's power and wiring",
		"не удаётся прочитать датчик перемещения ({1}): проверьте питание и подключение счётчика"},
	{"the axis still moves {text} after a stop: press the emergency stop and check the controller",
		"привод движется спустя {1} после останова: нажмите аварийный останов и проверьте контроллер"},
	{"the force grows against the motion: the load cell or the motor is reversed; check `reversed` in the rig file",
		"сила растёт при обратном ходе: перепутано направление датчика силы или двигателя; " +
			"проверьте `reversed` в файле стенда"},
	{"the axis is at the end of its travel: this spring needs more stroke, or a spacer",
		"привод дошёл до конца хода: этой пружине нужен больший ход или проставка"},
	{"the motion controller made no step for {text}: check its error lamp and the motor's supply",
		"контроллер привода не сделал ни шага за {1}: проверьте его индикатор ошибки и питание двигателя"},
	{"the crosshead met {n} N at {n} mm, where there should be nothing: clear the rig",
		"траверса встретила сопротивление {1} Н на высоте {2} мм, где ничего не должно быть: освободите стенд"},
	{"no spring was found down to {n} mm, where one of {n} mm was expected: put the spring in and start again",
		"до высоты {1} мм пружина не обнаружена, а ожидалась высотой {2} мм: установите пружину и начните снова"},
	{"the crosshead met something rigid at {n} mm, where a spring of {n} mm was expected: clear the rig",
		"траверса упёрлась в жёсткий предмет на высоте {1} мм, а ожидалась пружина высотой {2} мм: освободите стенд"},
	{"homing was interrupted: start again", "выход в исходное положение прерван: начните снова"},
	{"the force changed by {n} N on the way home: take everything out of the rig",
		"при выходе в исходное положение сила изменилась на {1} Н: уберите всё из стенда"},
	{"the oven is at {n} °C, far above {n} °C: cut its power, and check its relay and tuning",
		"в печи {1} °C, намного выше {2} °C: обесточьте её, проверьте реле и настройку регулятора"},
	{"the oven has been outside {n} to {n} °C for {text}: check its door and heater",
		"температура печи вне диапазона от {1} до {2} °C уже {3}: проверьте дверцу и нагреватель"},
	{"the oven has not cooled to {n} °C in {text}: cut its power and open its door",
		"печь не остыла до {1} °C за {2}: обесточьте её и откройте дверцу"},
	{"the oven cannot be controlled ({text}): cut its power, and check its cable and sensor",
		"печь не управляется ({1}): обесточьте её, проверьте кабель и датчик"},
	{"the load cell reads {n} N where it should be free: release and clear the rig, or calibrate the cell again",
		"датчик силы показывает {1} Н без нагрузки: разгрузите и освободите стенд или повторите калибровку датчика"},

	{"the reference forces cannot be fitted: {text}", "эталонные силы не удаётся аппроксимировать: {1}"},
	{"the load cell gives {n} % of its datasheet's signal: check the reference forces, " +
		"the cell's rating and its wiring",
		"датчик силы даёт {1} % паспортного сигнала: проверьте эталонные силы, номинал датчика и его подключение"},
	{"the readings scatter by {n} N around the fit: a reference force was probably wrong, or something rubs; " +
		"calibrate again",
		"разброс показаний относительно градуировки {1} Н: вероятно, неверна эталонная сила или что-то затирает; " +
			"повторите калибровку"},
	{"one step of the motor is too much of the load cell's range: use finer steps or a larger cell",
		"один шаг двигателя занимает слишком большую часть диапазона датчика силы: " +
			"уменьшите шаг или возьмите датчик с большим пределом"},
	{"the force did not rise with the travel: check the gauge, and the directions in the rig file",
		"сила не росла с перемещением: проверьте меру и направления в файле стенда"},
	{"the frame yields {n} mm otherwise than when it was calibrated: take everything out of the rig, " +
		"and check that the fixture is the calibrated one",
		"деформация рамы отличается от калибровочной на {1} мм: уберите всё из стенда и проверьте, " +
			"то ли приспособление установлено"},
	{"the encoder does not agree with the gauge blocks: check their heights, clean the platens, " +
		"and check the encoder's resolution in the rig file",
		"датчик перемещения не согласуется с концевыми мерами: проверьте их размеры, " +
			"очистите плиты и проверьте дискретность датчика в файле стенда"},
}

"""The plugin's words in QGIS's own language. The Japanese is model-written."""

from qgis.core import QgsApplication

_JAPANESE = {
    "Set up": "初期設定(データの取得)",
    "Downloads the data that yure needs, and prepares the ground. Do this once. The log shows the terms of use.": (
        "必要なデータをダウンロードし、地盤ファイルを作成します。最初に一度だけ実行してください。利用規約はログに表示されます。"
    ),
    "Address of a mirror": "ミラーの URL",
    "Find earthquakes near a place": "近くの断層・地震を探す",
    "Lists the earthquakes that would shake a place most, in the log. Give a code from it to Map an earthquake.": (
        "その場所を最も強く揺らす地震をログに一覧表示します。そのコードを「地震の揺れを地図にする」に入力してください。"
    ),
    "Place: a prefecture, city or ward, or longitude,latitude": "場所(都道府県名、市区町村名、または 経度,緯度)",
    "Earthquakes": "地震の一覧",
    "Strongest earthquake's code": "最も強く揺らす地震のコード",
    "Prepare the ground": "地盤ファイルを作成する",
    "Makes a ground file from a mesh of your own. After Set up, you need none.": (
        "手持ちのメッシュから地盤ファイルを作成します。初期設定を済ませていれば不要です。"
    ),
    "Geomorphology mesh": "微地形区分メッシュ",
    "Rivers": "河川",
    "Cell size": "メッシュの大きさ",
    "Ground file": "地盤ファイル",
    "Ground file, if not that of Set up": "地盤ファイル(初期設定のものを使わない場合)",
    "Area: a prefecture, city or ward": "対象地域(都道府県名、市区町村名、またはコード)",
    "Area, as polygons": "対象地域(ポリゴン)",
    "Give the area either by name or as polygons.": "対象地域は、名前かポリゴンのどちらか一方で指定してください。",
    "Title": "表題",
    "Ground-motion model": "距離減衰式",
    "(yure2027, with a scenario's spectra from kanno2006)": "(yure2027。想定地震のスペクトルは kanno2006)",
    "Language": "出力の言語",
    "Folder for the results": "結果のフォルダ",
    "The run wrote no single map to load. Open its results from {folder}.": (
        "読み込む地図が一つに決まりません。結果は {folder} から開いてください。"
    ),
    "The report has several earthquakes. To load one, give its time or ID:": (
        "複数の地震があります。一つを読み込むには、その時刻または ID を指定してください:"
    ),
    "Map an earthquake": "地震の揺れを地図にする",
    "Maps a bundled scenario, a fault of J-SHIS's by its code, or a file: a scenario, a rupture, or JMA's report. A "
    "report's map is conditioned on its stations.": (
        "同梱の想定地震、コードで指定した J-SHIS の断層、またはファイル(想定地震、断層モデル、気象庁の電文)の揺れを"
        "地図にします。電文の地図は観測震度に合わせて補正されます。"
    ),
    "Scenario": "想定地震",
    "(a code or a file, below)": "(下のコードまたはファイルを使う)",
    "Fault's code": "断層のコード",
    "Scenario, rupture or report file": "想定地震、断層モデル、または電文のファイル",
    "Earthquake within the report: its time or ID": "電文の中の地震(時刻または ID)",
    "Station table, for a report": "観測点一覧(電文の場合)",
    "Choose either a scenario or a file, or give a fault's code.": (
        "想定地震、断層のコード、ファイルのどれか一つを指定してください。"
    ),
    "Map a drawn fault": "描いた断層の揺れを地図にする",
    "Maps the earthquake of a line, which is the fault's top edge. The fault dips to the right of the direction in "
    "which you drew it, and to the left with a dip over 90. For a crustal fault, a width or magnitude that is not set "
    "is suggested from the length, and shown in the log. A focal depth that is not set is that of the fault's "
    "middle.": (
        "線を断層の上端とする地震の揺れを地図にします。断層は線を描いた向きの右側に傾斜し、傾斜角が90度を超えると左側に"
        "傾斜します。地殻内地震では、幅と規模を省略すると長さから推定してログに表示します。震源の深さを省略すると"
        "断層の中心の深さを使います。"
    ),
    "Fault line": "断層線",
    "Dip, degrees": "傾斜角(度)",
    "Depth of the top edge, km": "上端の深さ(km)",
    "Width down the dip, km": "断層の幅(km)",
    "Moment magnitude": "モーメントマグニチュード",
    "Focal depth, km": "震源の深さ(km)",
    "Earthquake type": "地震のタイプ",
    "crustal": "地殻内",
    "interface": "プレート境界",
    "intraslab": "プレート内",
    "The layer has {count} lines. Select one, and tick Selected features only.": (
        "レイヤに線が{count}本あります。1本を選択し、「選択した地物のみ」にチェックを入れてください。"
    ),
    "The fault's layer has no coordinate system. Set it in the layer's properties.": (
        "断層のレイヤに座標参照系がありません。レイヤのプロパティで設定してください。"
    ),
    "Give the width and magnitude: they are suggested only in the upper crust.": (
        "幅と規模を指定してください。推定できるのは地殻内地震だけです。"
    ),
    "Folder of a map's results": "地図の結果のフォルダ",
    "Result": "結果",
    "Shaking at points": "地点の揺れ",
    "Adds the shaking to each point, line or polygon, or to each row of a table with positions or mesh codes.": (
        "点、線、ポリゴン、または位置やメッシュコードを持つ表の各行に、揺れの値を追加します。"
    ),
    "Points": "地点",
    "Exposure by polygon": "区域別の曝露人口",
    "Sums up the shaking in each polygon, and counts the people or buildings in each intensity class. With no "
    "polygons, it uses the municipalities and the census of Set up.": (
        "区域ごとに揺れを集計し、震度階級別の人口や建物を数えます。区域を省略すると、初期設定で取得した市区町村と"
        "国勢調査を使います。"
    ),
    "Polygons": "区域",
    "People or buildings": "人口または建物",
    "Field to count": "数えるフィールド",
    "Building damage": "建物被害",
    "Gives each building its chance of collapse, or with polygons the expected counts in each. The Cabinet Office's "
    "curves have run 1.5 to 2.5 times high in recent earthquakes.": (
        "建物ごとの倒壊確率、または区域ごとの被害棟数の期待値を求めます。内閣府の被害率曲線は、近年の地震では実際の"
        "1.5〜2.5倍の値になっています。"
    ),
    "Buildings": "建物",
    "Field of the structure, if its name does not say": "構造のフィールド(名前から判別できない場合)",
    "Field of the year, if its name does not say": "建築年のフィールド(名前から判別できない場合)",
    "Field of the count, if its name does not say": "棟数のフィールド(名前から判別できない場合)",
    "The structure to assume where it is not known": "構造が不明な場合に仮定する構造",
    "The year to assume where it is not known": "建築年が不明な場合に仮定する年",
    "Polygons to sum by": "集計する区域",
    "More options": "その他のオプション",
    "“{name}” under More options": "「その他のオプション」の {name}",
    "“{name}”": "「{name}」",
    "If a message names an option that has no field here, type it under More options, as in max-distance=100.": (
        "この画面にない項目は、「その他のオプション」に max-distance=100 のように入力してください。"
    ),
    "In More options, a quotation mark is not closed.": "「その他のオプション」の引用符が閉じていません。",
    "Take {word} out of More options: the dialog has a field for that.": (
        "{word} は専用の欄があるため、「その他のオプション」から削除してください。"
    ),
    "The text of {name} is garbled. Set its encoding, most likely Shift_JIS, in the layer's properties.": (
        "{name} が文字化けしています。レイヤのプロパティで文字コード(おそらく Shift_JIS)を設定してください。"
    ),
    "{output} is an input, and would be replaced. Choose another name.": (
        "{output} は入力ファイルなので上書きできません。別の名前を指定してください。"
    ),
    "Cancelled.": "中止しました。",
}


def is_japanese() -> bool:
    return QgsApplication.locale().startswith("ja")


def tr(english: str, **values: object) -> str:
    return (_JAPANESE.get(english, english) if is_japanese() else english).format(**values)

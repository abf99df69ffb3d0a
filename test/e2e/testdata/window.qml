import QtQuick

// Asks for a small window. Its square turns green when clicked, and its background when G is typed.
Window {
	id: window
	visible: true
	width: 200
	height: 100
	color: "#204080"

	Rectangle {
		anchors { right: parent.right; bottom: parent.bottom }
		width: 50
		height: 50
		color: "#e02010"
		focus: true
		Keys.onPressed: (event) => { if (event.text === "G") window.color = "#10b030" }
		TapHandler { onTapped: parent.color = "#10b030" }
	}
}

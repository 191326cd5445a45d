// A rippled sheet of four quad patches, for the cases in modern OpenGL.
#pragma once

#include "cases.h"

extern const char SHEET_VERTEX[], SHEET_CONTROL[], SHEET_EVALUATION[], SHEET_FRAGMENT[];

// Makes and binds a vertex array with the sheet's 16 control points at location 0, and sets the patch size.
void make_sheet_points(void);
// Makes the program current, and sets `transform`, `level` and `time`. The sheet is moved along x by `shift`.
void use_sheet(GLuint program, int frame, float shift);
